package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.caveat.FaultSet;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.formats.internal.time.Windows;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sums one subtask's notices until they are sent, so that a flood of bad records makes few. */
final class NoticeBuffer {
  private final FaultSet faults;

  /** The first bound of each source and partition. It is for the spans that were already sent. */
  private final Map<List<Integer>, Notice.Bound> bounds = new LinkedHashMap<>();

  NoticeBuffer(@Nullable Windows windows) {
    faults = new FaultSet(windows);
  }

  void add(Notice notice) {
    if (notice instanceof Notice.Fault fault) {
      faults.add(fault);
    } else if (notice instanceof Notice.Bound bound) {
      faults.apply(bound);
      bounds.putIfAbsent(List.of(bound.source(), bound.partition()), bound);
    }
  }

  void flush(Consumer<Notice> out) {
    bounds.values().forEach(out);
    bounds.clear();
    faults.take(all -> true).forEach(out);
  }
}
