package dev.ellzero.formats.internal.explain;

import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One key's entries by id, and the updates that a scan has met in the windows of its reports. */
final class KeyIndex {
  private final @Nullable Windows windows;
  private final int sources;
  private final NavigableSet<Long> ends = new TreeSet<>();

  /** By id and window end. An id has two entries in a report that lists both halves of a change. */
  private final Map<String, NavigableMap<Long, List<Evidence>>> entries = new HashMap<>();

  /** By pane, since an update is in many sliding windows; then by source. */
  private final ConcurrentNavigableMap<Long, LongAdder[]> updates = new ConcurrentSkipListMap<>();

  KeyIndex(@Nullable Windows windows, int sources) {
    this.windows = windows;
    this.sources = sources;
  }

  /** Adds an entry, before the scan. */
  void add(String id, long end, Evidence evidence) {
    ends.add(end);
    entries
        .computeIfAbsent(id, absent -> new TreeMap<>())
        .computeIfAbsent(end, absent -> new ArrayList<>(1))
        .add(evidence);
  }

  /** Returns the entries of an id on which a time may bear. */
  Collection<List<Evidence>> entriesOf(String id, long time) {
    NavigableMap<Long, List<Evidence>> byEnd = entries.get(id);
    if (byEnd == null) {
      return List.of();
    }
    if (windows == null) {
      return byEnd.values();
    }
    long settle = windows.settleSpan();
    return byEnd.subMap(time - settle, false, time + windows.span() + settle, true).values();
  }

  void count(int source, long time) {
    long pane = 0;
    if (windows != null) {
      Long end = ends.higher(time);
      if (end == null || time < end - windows.size()) {
        return;
      }
      pane = windows.paneOf(time);
    }
    updates.computeIfAbsent(pane, absent -> counters())[source].increment();
  }

  private LongAdder[] counters() {
    return Stream.generate(LongAdder::new).limit(sources).toArray(LongAdder[]::new);
  }

  /** Returns the updates of a source that were counted in a report's window. */
  long updates(int source, ReportSpan span) {
    return updates.subMap(span.start(), span.end()).values().stream()
        .mapToLong(counts -> counts[source].sum())
        .sum();
  }
}
