package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.PlainOptions;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.Digests;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** From a job's options to the parameters of its sketches. */
final class SpecOptions {
  private SpecOptions() {}

  /**
   * Returns the scale: the one given, else that of the saved state, else the schemas'. A schema may
   * have changed since the state was made, and the sums in the state cannot be rescaled.
   */
  static int scale(Settings settings, List<SourceSpec> sources, Optional<SavedState> saved) {
    return settings
        .find(SketchOptions.SCALE)
        .or(() -> saved.map(state -> state.settings().get("scale")).map(Integer::valueOf))
        .orElseGet(() -> schemaScale(sources));
  }

  static SketchSpec spec(Settings settings, List<SourceSpec> sources, int scale) {
    int capacity = settings.get(SketchOptions.CAPACITY);
    Optional<Long> seed = settings.find(SketchOptions.SEED).map(Digests::seed);
    try {
      if (settings.get(SketchOptions.LAYOUT) == SketchOptions.Layout.PLAIN) {
        refuse(settings, List.of(SketchOptions.TOP, SketchOptions.ID_BYTES), "--layout located");
        if (settings.has(SketchOptions.ID_TYPE)
            && settings.get(SketchOptions.ID_TYPE) != IdType.LONG) {
          throw new UsageException("--layout plain takes whole numbers as ids: --id-type long");
        }
        return PlainOptions.spec(settings, capacity, scale, seed.orElse(0L));
      }
      refuse(settings, PlainOptions.ALL, "--layout plain");
      IdType type = settings.get(SketchOptions.ID_TYPE);
      LocatedSpec.Builder builder = LocatedSpec.builder(capacity).idType(type).scale(scale);
      if (type != IdType.TEXT) {
        refuse(settings, List.of(SketchOptions.ID_BYTES), "--id-type text");
      }
      int idBytes = idBytes(settings, sources);
      builder.idBytes(idBytes);
      if (CompareOptions.given(sources)) {
        PairedIds.configure(builder, type, idBytes);
      }
      seed.ifPresent(builder::seed);
      settings.find(SketchOptions.TOP).ifPresent(builder::top);
      return builder.build();
    } catch (IllegalArgumentException e) {
      throw new UsageException(String.valueOf(e.getMessage()));
    }
  }

  /** Refuses options that would have no effect without what they need. */
  static void refuse(Settings settings, List<Option<?>> options, String needed) {
    for (Option<?> option : options) {
      if (settings.has(option)) {
        throw new UsageException(option + " needs " + needed);
      }
    }
  }

  /** Returns the most decimals that any source with values needs. */
  static int schemaScale(List<SourceSpec> sources) {
    int scale =
        sources.stream()
            .flatMapToInt(SpecOptions::scaleNeeded)
            .max()
            .orElse(LocatedSpec.DEFAULT_SCALE);
    if (scale > FixedPoint.MAX_SCALE) {
      throw new UsageException(
          "the schema gives values " + scale + " decimals, more than fit; set --scale or --round");
    }
    return scale;
  }

  private static IntStream scaleNeeded(SourceSpec source) {
    Settings settings = source.settings();
    if (!AmountOptions.hasAmounts(settings)) {
      return IntStream.empty();
    }
    if (settings.has(SourceOptions.ROUND)) {
      return IntStream.of(settings.get(SourceOptions.ROUND));
    }
    int added = settings.find(SourceOptions.MULTIPLY).map(BigDecimal::scale).orElse(0);
    OptionalInt declared = source.schemaScale();
    return IntStream.of(
        declared.isPresent()
            ? Math.max(0, declared.getAsInt() + added)
            : Math.max(LocatedSpec.DEFAULT_SCALE, Math.min(added, FixedPoint.MAX_SCALE)));
  }

  /** Returns how many bytes of a record's text id are kept. */
  static int idBytes(Settings settings, List<SourceSpec> sources) {
    if (settings.has(SketchOptions.ID_BYTES)) {
      return settings.get(SketchOptions.ID_BYTES);
    }
    return sources.stream()
        .flatMapToInt(source -> source.suggestedIdBytes().stream())
        .max()
        .orElse(LocatedSpec.DEFAULT_ID_BYTES);
  }
}
