package dev.ellzero.cli.internal.explain;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.formats.internal.changestream.Finding;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The caveats of a report that was worked out from the input. */
final class RecountCaveats {
  static final Caveat UNSETTLED =
      new Caveat(
          Caveat.Kind.UNSETTLED,
          "",
          0,
          "This report was settled against its neighbouring windows alone, so the job's own may"
              + " list other ids.");

  private RecountCaveats() {}

  /**
   * Returns the caveats of one source, from the tallies of its splits. The window is {@code open}
   * as {@link WindowClosing} says.
   */
  static List<Caveat> of(String source, List<SplitTally> splits, boolean open) {
    List<Caveat> caveats = new ArrayList<>();
    long rejected = splits.stream().mapToLong(SplitTally::rejectedRecords).sum();
    if (rejected > 0) {
      String message = "Records that do or may belong to this report are unreadable or late.";
      caveats.add(new Caveat(Caveat.Kind.REJECTED, source, rejected, message));
    }
    long trimmed = splits.stream().mapToLong(SplitTally::trimmed).sum();
    if (trimmed > 0) {
      String message = "Its first records were deleted, or lie before --start.";
      caveats.add(new Caveat(Caveat.Kind.TRIMMED, source, trimmed, message));
    }
    if (splits.stream().anyMatch(split -> split.input().compaction() != Compaction.OFF)) {
      String message =
          "The topic is compacted, or the broker would not say; records may have gone.";
      caveats.add(new Caveat(Caveat.Kind.COMPACTED, source, 0, message));
    }
    long hidden = splits.stream().mapToLong(SplitTally::hidden).sum();
    if (hidden > 0) {
      String message = "A transaction is open, and reading stopped before it.";
      caveats.add(new Caveat(Caveat.Kind.BEHIND, source, hidden, message));
    } else if (open
        && splits.stream()
            .flatMap(split -> split.partition().stream())
            .anyMatch(partition -> !partition.passed())) {
      String message = "The window has not closed, so more of its records may come.";
      caveats.add(new Caveat(Caveat.Kind.BEHIND, source, 0, message));
    }
    if (splits.stream().anyMatch(SplitTally::hasAppendTime)) {
      String message =
          "Its timestamps are LogAppendTime, so partners can fall in different windows.";
      caveats.add(new Caveat(Caveat.Kind.APPEND_TIME, source, 0, message));
    }
    Map<Finding, Integer> findings = new LinkedHashMap<>();
    splits.forEach(split -> split.findings().forEach((f, n) -> findings.merge(f, n, Integer::sum)));
    findings.entrySet().stream()
        .filter(found -> found.getValue() >= found.getKey().threshold())
        .findFirst()
        .ifPresent(
            found ->
                caveats.add(
                    new Caveat(Caveat.Kind.CHANGE_STREAM, source, 0, found.getKey().message())));
    return caveats;
  }
}
