package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.SourceTotal;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** EXACT reports for the sink's operators. */
final class TestReports {
  static final Caveat REJECTED = new Caveat(Caveat.Kind.REJECTED, "a.csv", 1, "no id");

  private TestReports() {}

  static ReportRecord total(String key, long revision, int entries, Caveat... caveats) {
    return report(key, null, revision, entries, List.of(caveats));
  }

  /** Returns a report of the second that ends at a time in milliseconds. */
  static ReportRecord window(String key, long end, long revision, int entries) {
    return report(key, Instant.ofEpochMilli(end), revision, entries, List.of());
  }

  private static ReportRecord report(
      String key, @Nullable Instant end, long revision, int entries, List<Caveat> caveats) {
    List<Entry> listed =
        IntStream.range(0, entries)
            .mapToObj(id -> new Entry("id" + id, BigDecimal.ONE, null, false))
            .toList();
    return ReportRecords.whole(
        new Report(
            key,
            end == null ? null : end.minusSeconds(1),
            end,
            revision,
            100,
            new Decoded(Status.EXACT, listed, entries, null, null, null),
            null,
            List.of(new SourceTotal("a.csv", 1, 100, BigDecimal.valueOf(entries))),
            caveats));
  }
}
