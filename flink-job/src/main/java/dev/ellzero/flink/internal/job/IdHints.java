package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Warns where the spelling of ids, which saved state fixes, is likely to mislead. It looks at files
 * only.
 */
final class IdHints {
  private static final int SAMPLE = 1_000;
  private static final Pattern WHOLE_WITH_DECIMALS = Pattern.compile("-?\\d+\\.0+");
  private static final Pattern TRAILING_ZERO = Pattern.compile("-?(?:0|[1-9]\\d*)\\.\\d*0");

  private IdHints() {}

  static List<String> of(List<SourceSpec> sources, SketchSpec spec) {
    List<String> hints = new ArrayList<>();
    Map<String, String> wholes = new LinkedHashMap<>();
    for (SourceSpec source : sources) {
      Settings settings = source.settings();
      List<String> id = SourceOptions.list(settings, SourceOptions.ID);
      if (id.isEmpty()
          || settings.get(SketchOptions.ID_TYPE) != IdType.TEXT
          || settings.get(SketchOptions.LAYOUT) == SketchOptions.Layout.PLAIN) {
        continue;
      }
      if (id.size() == 1 && !id.contains("*")) {
        first(source, spec, WHOLE_WITH_DECIMALS)
            .ifPresent(text -> wholes.put(source.location(), text));
      } else if (hints.isEmpty() && !settings.get(SourceOptions.EXACT_IDS)) {
        first(source, spec, TRAILING_ZERO)
            .ifPresent(
                text ->
                    hints.add(
                        "in an id of several fields, "
                            + MessageText.quote(text)
                            + " of "
                            + source.location()
                            + " is taken as "
                            + IdText.scalar(new BigDecimal(text))
                            + "; if such text is a code or a version, use --exact-ids"));
      }
    }
    if (wholes.size() < sources.size()) {
      wholes.forEach(
          (location, text) ->
              hints.add(
                  "the id "
                      + MessageText.quote(text)
                      + " of "
                      + location
                      + " is text, and does not match "
                      + IdText.scalar(new BigDecimal(text))
                      + "; if ids are whole numbers, use --id-type long"));
    }
    return hints;
  }

  /** Returns the first string in an id that has a pattern. */
  private static Optional<String> first(SourceSpec source, SketchSpec spec, Pattern pattern) {
    List<String> found = new ArrayList<>();
    InputSampler.files(
        source,
        spec,
        SAMPLE,
        (cursor, updates) -> {
          for (Object part : cursor.idValues()) {
            for (Object value :
                part instanceof Map<?, ?> row ? row.values() : Collections.singleton(part)) {
              if (value instanceof String text
                  && found.isEmpty()
                  && text.length() < 40
                  && pattern.matcher(text).matches()) {
                found.add(text);
              }
            }
          }
        });
    return found.stream().findFirst();
  }
}
