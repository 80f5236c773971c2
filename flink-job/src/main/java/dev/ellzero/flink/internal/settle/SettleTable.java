package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Settles the windows of one key. It takes one report for each window, in the order of their ends,
 * and gives each back once with the entries that later windows did not cancel. Every entry that
 * goes in is thus cancelled or comes out, in exactly one report.
 *
 * <p>Where contents are compared, the halves of a change can be under two windows, and are reported
 * under the first. A later half may also be a message in flight, which shows only when its own
 * window settles. So a settled window that has such a candidate waits for that, for at most another
 * settle time, and the windows after it wait their turn.
 */
public final class SettleTable {
  /**
   * What is known of the input beyond this key's reports.
   *
   * @param reached the event time that both sides of the input have reached, in any key
   * @param faultsAround gives, for a window's end, the faults that touch all keys within its settle
   *     time, before or after. They matter even in a window where this key has no report.
   */
  record Input(long reached, LongFunction<List<Caveat>> faultsAround) {}

  /**
   * By window end, the reports that wait. Until one settles, its exact entries are in {@link
   * #open}.
   */
  private final NavigableMap<Long, Report> waiting = new TreeMap<>();

  /** For each reason to doubt the neighbouring windows, the end of the latest that gave it. */
  private final Map<String, Long> doubts = new TreeMap<>();

  private final OpenEntries open;
  private long watermark = Long.MIN_VALUE;

  SettleTable() {
    this(new OpenEntries());
  }

  private SettleTable(OpenEntries open) {
    this.open = open;
  }

  static long endOf(Report report) {
    return Objects.requireNonNull(report.windowEnd()).toEpochMilli();
  }

  /** Returns the time up to which every window has been added. */
  long watermark() {
    return watermark;
  }

  boolean isEmpty() {
    return waiting.isEmpty() && doubts.isEmpty();
  }

  /** Adds the next window that has a report, and returns the reports that are then due. */
  List<Report> add(Report report, SettleRules rules, Input input) {
    long end = endOf(report);
    // Windows whose settle time ended before this one must not see its entries.
    List<Report> due = advanceTo(end - 2, rules, input);
    Unsettled.toNeighbours(report).forEach(reason -> doubts.put(reason, end));
    if (report.updates() == 0) {
      // It only carries a caveat, and on a quiet topic its settle time might never pass.
      due.add(report);
    } else {
      hold(report, rules);
    }
    due.addAll(advanceTo(end - 1, rules, input));
    while (open.size() + settledEntries(rules) > rules.maxEntries()) {
      long oldest;
      Report early;
      if (settled(rules).isEmpty()) {
        oldest = open.oldestWindow();
        early = withOpenEntries(Objects.requireNonNull(waiting.remove(oldest)), rules);
      } else {
        oldest = waiting.firstKey();
        early = release(unpaired(oldest, rules), rules);
      }
      due.add(Unsettled.mark(early, List.of(Unsettled.REPORTED_EARLY)));
      doubts.put(Unsettled.NEIGHBOUR_REPORTED_EARLY, oldest);
      releaseDue(rules, due);
    }
    return due;
  }

  private void hold(Report report, SettleRules rules) {
    long end = endOf(report);
    Status status = report.status();
    if (status == Status.EXACT || status == Status.PARTIAL) {
      open.add(end, report.entries(), rules.recordId());
      long unlisted = report.decoded().estimatedSupport() - report.entries().size();
      waiting.put(
          end, withEntries(report, List.of(), status == Status.EXACT ? 0 : Math.max(1, unlisted)));
    } else {
      waiting.put(end, report);
    }
  }

  /** Notes that no further window ends by a watermark, and returns the reports that are due. */
  List<Report> advanceTo(long time, SettleRules rules, Input input) {
    long span = rules.windows().settleSpan();
    long before = watermark;
    watermark = Math.max(watermark, time);
    List<Report> due = new ArrayList<>();
    Long end = waiting.higherKey(lastSettledEnd(before, rules));
    for (; end != null && end - 1 + span <= watermark; end = waiting.higherKey(end)) {
      Report report = withOpenEntries(Objects.requireNonNull(waiting.get(end)), rules);
      waiting.put(
          end,
          Unsettled.canMatter(report)
              ? Unsettled.mark(report, reasonsToDoubt(report, rules.windows(), input))
              : report);
    }
    releaseDue(rules, due);
    if (waiting.isEmpty()) {
      doubts.values().removeIf(latest -> latest - 1 + span <= watermark);
    }
    return due;
  }

  private static long lastSettledEnd(long watermark, SettleRules rules) {
    long span = rules.windows().settleSpan();
    return Math.max(watermark, Long.MIN_VALUE + span) - span + 1;
  }

  /** Returns the waiting reports whose settle time has passed. */
  private NavigableMap<Long, Report> settled(SettleRules rules) {
    return waiting.headMap(lastSettledEnd(watermark, rules), true);
  }

  private long settledEntries(SettleRules rules) {
    return settled(rules).values().stream().mapToLong(report -> report.entries().size()).sum();
  }

  private UnpairedHalves unpaired(long end, SettleRules rules) {
    return new UnpairedHalves(Objects.requireNonNull(waiting.get(end)).entries(), rules.recordId());
  }

  /** Releases the settled reports in order, up to the first that may yet get another half. */
  private void releaseDue(SettleRules rules, List<Report> due) {
    while (!settled(rules).isEmpty()) {
      long reach = waiting.firstKey() + rules.windows().settleSpan();
      UnpairedHalves halves = unpaired(waiting.firstKey(), rules);
      if (halves.records().stream().anyMatch(record -> open.hasHalf(record, reach))) {
        return;
      }
      due.add(release(halves, rules));
    }
  }

  /** Removes the first report, and moves its other halves to it from the settled ones after it. */
  private Report release(UnpairedHalves halves, SettleRules rules) {
    Report report = waiting.pollFirstEntry().getValue();
    long reach =
        Math.min(endOf(report) + rules.windows().settleSpan(), lastSettledEnd(watermark, rules));
    List<Entry> joined = new ArrayList<>();
    List<String> reasons = new ArrayList<>();
    for (Map.Entry<Long, Report> window : waiting.headMap(reach, true).entrySet()) {
      if (halves.records().isEmpty()) {
        break;
      }
      Report later = window.getValue();
      List<Entry> kept = new ArrayList<>();
      later.entries().forEach(entry -> (halves.pair(entry) ? joined : kept).add(entry));
      int moved = later.entries().size() - kept.size();
      if (moved > 0) {
        long support = later.decoded().estimatedSupport() - moved;
        window.setValue(Unsettled.onlyIfItMatters(withEntries(later, List.copyOf(kept), support)));
        if (Unsettled.isMarked(later)) {
          reasons.add(Unsettled.OTHER_HALF);
        }
      }
    }
    return Unsettled.mark(plus(report, joined, rules), reasons);
  }

  private Report withOpenEntries(Report report, SettleRules rules) {
    return plus(report, open.take(endOf(report), rules.recordId()), rules);
  }

  private static Report plus(Report report, List<Entry> more, SettleRules rules) {
    if (more.isEmpty()) {
      return report;
    }
    List<Entry> all =
        Stream.concat(report.entries().stream(), more.stream()).sorted(rules.order()).toList();
    return withEntries(report, all, report.decoded().estimatedSupport() + more.size());
  }

  private List<String> reasonsToDoubt(Report settled, Windows windows, Input input) {
    long end = endOf(settled);
    List<String> reasons = new ArrayList<>();
    if (settled.status() != Status.EXACT) {
      reasons.add(Unsettled.NOT_EXACT);
    }
    if (input.reached() < end - 1 + windows.settle()) {
      reasons.add(Unsettled.INPUT_ENDED);
    }
    doubts.forEach(
        (reason, latest) -> {
          if (latest >= end - windows.settleSpan()) {
            reasons.add(reason);
          }
        });
    input.faultsAround().apply(end).forEach(fault -> reasons.add(Unsettled.toNeighbours(fault)));
    // What the report says of itself needs no second caveat.
    reasons.removeAll(Unsettled.toNeighbours(settled));
    return reasons;
  }

  private static Report withEntries(Report report, List<Entry> entries, long support) {
    Decoded before = report.decoded();
    return ReportRecords.revised(
        report,
        report.revision(),
        new Decoded(
            before.status(),
            entries,
            support,
            before.suggestedCapacity(),
            before.missedBelow(),
            before.reason()));
  }

  SettleTable copy() {
    SettleTable copy = new SettleTable(open.copy());
    copy.waiting.putAll(waiting);
    copy.doubts.putAll(doubts);
    copy.watermark = watermark;
    return copy;
  }

  /** Version 1: the open entries, the watermark, the waiting reports and the doubts. */
  public static final class Bytes implements Codec<SettleTable> {
    private static final long serialVersionUID = 1L;
    private static final ReportCodec REPORT = new ReportCodec();

    @Override
    public void write(SettleTable table, DataOutputView out) throws IOException {
      table.open.write(out);
      out.writeLong(table.watermark);
      FieldCodecs.writeList(List.copyOf(table.waiting.values()), REPORT, out);
      out.writeInt(table.doubts.size());
      for (Map.Entry<String, Long> doubt : table.doubts.entrySet()) {
        out.writeUTF(doubt.getKey());
        out.writeLong(doubt.getValue());
      }
    }

    @Override
    public SettleTable read(DataInputView in) throws IOException {
      SettleTable table = new SettleTable(OpenEntries.read(in));
      table.watermark = in.readLong();
      FieldCodecs.readList(REPORT, in).forEach(report -> table.waiting.put(endOf(report), report));
      for (int doubts = in.readInt(); doubts > 0; doubts--) {
        table.doubts.put(in.readUTF(), in.readLong());
      }
      return table;
    }

    @Override
    public SettleTable copy(SettleTable table) {
      return table.copy();
    }
  }
}
