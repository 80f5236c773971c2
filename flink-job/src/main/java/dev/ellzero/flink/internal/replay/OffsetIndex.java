package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.formats.internal.time.Windows;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The offsets that have fed each pane, from all subtasks. */
final class OffsetIndex {
  private static final Comparator<OffsetRange> PLACE =
      Comparator.comparingLong(OffsetRange::pane)
          .thenComparingInt(OffsetRange::source)
          .thenComparingInt(OffsetRange::partition);

  private final @Nullable Windows windows;
  private final NavigableMap<Long, Map<OffsetRange, OffsetRange>> byPane = new TreeMap<>();

  OffsetIndex(@Nullable Windows windows) {
    this.windows = windows;
  }

  void add(OffsetRange range) {
    byPane
        .computeIfAbsent(range.pane(), pane -> new TreeMap<>(PLACE))
        .merge(range, range, OffsetRange::union);
  }

  List<OffsetRange> all() {
    return flatten(byPane);
  }

  /** Returns the ranges behind a report. */
  List<OffsetRange> of(Subject subject) {
    return windows == null
        ? all()
        : flatten(byPane.subMap(subject.end() - windows.span(), subject.end()));
  }

  private static List<OffsetRange> flatten(Map<Long, Map<OffsetRange, OffsetRange>> panes) {
    return panes.values().stream().flatMap(ranges -> ranges.values().stream()).toList();
  }

  /** Forgets the panes whose windows cannot be reported again at a watermark. */
  void expire(long watermark) {
    while (windows != null
        && !byPane.isEmpty()
        && !windows.isRevisable(windows.lastReportEnd(byPane.firstKey()), watermark)) {
      byPane.pollFirstEntry();
    }
  }
}
