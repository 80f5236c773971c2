package dev.ellzero.cli.internal.explain;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.decode.MinAbsFunction;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.compare.Pairing;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.Shortfall;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Works out one report from the input, in sketches as large as it needs. */
final class Recount {
  /** A few megabytes, which spare most reports a second scan. */
  private static final int FIRST_CAPACITY = 50_000;

  private final JobPlan plan;
  private final @Nullable String key;
  private final ReportSpan span;
  private final WindowClosing closing;

  Recount(JobPlan plan, @Nullable String key, ReportSpan span, WindowClosing closing) {
    this.closing = closing;
    this.plan = plan;
    this.key = key;
    this.span = span;
  }

  ReportRecord of(List<InputSplit> input) throws IOException, InterruptedException {
    int limit = Math.max(plan.spec().capacity(), plan.settings().get(SketchOptions.MAX_CAPACITY));
    int capacity = Math.min(limit, Math.max(plan.spec().capacity(), FIRST_CAPACITY));
    while (true) {
      Map<ReportSpan.Part, Sketch> sketches = new EnumMap<>(ReportSpan.Part.class);
      for (ReportSpan.Part part : ReportSpan.Part.values()) {
        sketches.put(part, Scan.specOf(plan.spec(), capacity).newSketch());
      }
      List<SplitTally> tallies = scan(input, sketches);
      Map<ReportSpan.Part, Decoded> parts = new EnumMap<>(ReportSpan.Part.class);
      sketches.forEach((part, sketch) -> parts.put(part, sketch.decode()));
      long needed =
          parts.values().stream()
              .mapToLong(decoded -> Objects.requireNonNullElse(decoded.suggestedCapacity(), 0L))
              .max()
              .orElseThrow();
      if (needed == 0 || capacity == limit) {
        return report(settled(parts), tallies);
      }
      capacity = (int) Math.min(limit, Math.max(needed, 2L * capacity));
    }
  }

  private List<SplitTally> scan(List<InputSplit> input, Map<ReportSpan.Part, Sketch> sketches)
      throws IOException, InterruptedException {
    Explainer job = plan.explainer();
    List<SplitTally> tallies =
        input.stream()
            .map(split -> new SplitTally(split, key, span, closing.disorder(), sketches))
            .toList();
    IdentityHashMap<ScanSplit, SplitTally> bySplit = new IdentityHashMap<>();
    tallies.forEach(tally -> bySplit.put(tally.input().split(), tally));
    List<Shortfall> shortfalls =
        job.scan()
            .run(InputSplit.forScan(input), split -> Objects.requireNonNull(bySplit.get(split)));
    if (!shortfalls.isEmpty()) {
      throw new IOException("the input cannot be read: " + shortfalls.get(0).reason());
    }
    return tallies;
  }

  /** Leaves out the window's ids that an earlier window has too, or that later ones cancel. */
  private static Decoded settled(Map<ReportSpan.Part, Decoded> parts) {
    Decoded own = Objects.requireNonNull(parts.get(ReportSpan.Part.OWN));
    if (parts.values().stream().anyMatch(decoded -> decoded.status() != Status.EXACT)) {
      return own;
    }
    Map<String, BigDecimal> earlier = sums(parts.get(ReportSpan.Part.EARLIER));
    Map<String, BigDecimal> later = sums(parts.get(ReportSpan.Part.LATER));
    List<Entry> entries = new ArrayList<>();
    for (Entry entry : own.entries()) {
      BigDecimal sum = plain(entry.value().add(later.getOrDefault(entry.id(), BigDecimal.ZERO)));
      if (sum.signum() != 0 && !earlier.containsKey(entry.id())) {
        entries.add(new Entry(entry.id(), sum, null, entry.truncated()));
      }
    }
    entries.sort(Comparator.comparing((Entry entry) -> entry.value().abs()).reversed());
    return new Decoded(Status.EXACT, entries, entries.size(), null, null, null);
  }

  private static Map<String, BigDecimal> sums(@Nullable Decoded part) {
    return Objects.requireNonNull(part).entries().stream()
        .collect(Collectors.toMap(Entry::id, Entry::value, BigDecimal::add));
  }

  private ReportRecord report(Decoded decoded, List<SplitTally> tallies) {
    List<SourceTotal> totals = new ArrayList<>();
    List<Caveat> caveats = new ArrayList<>();
    boolean open =
        closing.isOpen(
            span,
            tallies.stream().flatMap(tally -> tally.partition().stream()).toList(),
            System.currentTimeMillis());
    for (SourceSpec source : plan.sources()) {
      int index = totals.size();
      List<SplitTally> own = tallies.stream().filter(t -> t.input().source() == index).toList();
      BigInteger units =
          own.stream().map(SplitTally::units).reduce(BigInteger.ZERO, BigInteger::add);
      totals.add(
          new SourceTotal(
              source.location(),
              source.sign(),
              own.stream().mapToLong(SplitTally::updates).sum(),
              plain(
                  new BigDecimal(
                      source.sign() > 0 ? units : units.negate(), plan.spec().scale()))));
      caveats.addAll(RecountCaveats.of(source.location(), own, open));
    }
    boolean windowed = span.windows() != null;
    if (span.to() > span.end()) {
      caveats.add(RecountCaveats.UNSETTLED);
    }
    Report report =
        new Report(
            key,
            windowed ? Instant.ofEpochMilli(span.start()) : null,
            windowed ? Instant.ofEpochMilli(span.end()) : null,
            0,
            totals.stream().mapToLong(SourceTotal::updates).sum(),
            decoded,
            null,
            totals,
            caveats);
    ReportRecord record =
        ReportRecords.whole(
            new MinAbsFunction(plan.settings().get(JobOptions.MIN_ABS)).map(report));
    PairedIds ids = plan.pairedIds();
    return ids == null ? record : Pairing.apply(record, ids);
  }

  private static BigDecimal plain(BigDecimal number) {
    BigDecimal stripped = number.stripTrailingZeros();
    return stripped.setScale(Math.max(0, stripped.scale()));
  }
}
