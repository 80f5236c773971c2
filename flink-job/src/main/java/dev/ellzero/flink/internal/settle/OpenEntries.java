package dev.ellzero.flink.internal.settle;

import dev.ellzero.sketch.Entry;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.types.StringValue;

/**
 * The exact sums of the ids that are not zero, each under the window where it stopped being zero.
 * Windows are named by their ends, and are added and taken in that order.
 */
final class OpenEntries {
  private static final Comparator<Half> BY_RECORD_THEN_AGE =
      Comparator.comparing(Half::recordId).thenComparingLong(Half::end).thenComparing(Half::id);

  /** An entry whose id is more than its record's id, and so may be one half of a change. */
  private record Half(String recordId, long end, String id) {}

  /** Holds no empty window. */
  private final NavigableMap<Long, Map<String, Entry>> byWindow = new TreeMap<>();

  private final Map<String, Long> windowOfId = new HashMap<>();
  private final NavigableSet<Half> halves = new TreeSet<>(BY_RECORD_THEN_AGE);

  int size() {
    return windowOfId.size();
  }

  /** Returns the earliest window that has an entry. There must be one. */
  long oldestWindow() {
    return byWindow.firstKey();
  }

  /** Adds a window's entries to the sums. An id that reaches zero is forgotten. */
  void add(Long end, List<Entry> entries, Function<String, String> recordId) {
    for (Entry entry : entries) {
      String id = entry.id();
      Long first = windowOfId.get(id);
      if (first == null) {
        put(end, entry);
        String record = recordId.apply(id);
        if (!record.equals(id)) {
          halves.add(new Half(record, end, id));
        }
        continue;
      }
      BigDecimal sum = get(first, id).value().add(entry.value()).stripTrailingZeros();
      if (sum.signum() == 0) {
        remove(first, id);
        halves.remove(new Half(recordId.apply(id), first, id));
      } else {
        put(first, new Entry(id, sum.setScale(Math.max(0, sum.scale())), null, entry.truncated()));
      }
    }
  }

  /** Removes and returns a window's entries. */
  List<Entry> take(long end, Function<String, String> recordId) {
    List<Entry> taken = new ArrayList<>(byWindow.getOrDefault(end, Map.of()).values());
    byWindow.remove(end);
    for (Entry entry : taken) {
      windowOfId.remove(entry.id());
      halves.remove(new Half(recordId.apply(entry.id()), end, entry.id()));
    }
    return taken;
  }

  /** Returns whether a record has an entry under a window that ends by this time. */
  boolean hasHalf(String record, long latestEnd) {
    Half oldest = halves.ceiling(new Half(record, Long.MIN_VALUE, ""));
    return oldest != null && oldest.recordId().equals(record) && oldest.end() <= latestEnd;
  }

  private Entry get(long end, String id) {
    return Objects.requireNonNull(byWindow.getOrDefault(end, Map.of()).get(id));
  }

  /** {@code end} is boxed so that a window's entries share one object. */
  private void put(Long end, Entry entry) {
    byWindow.computeIfAbsent(end, absent -> new LinkedHashMap<>()).put(entry.id(), entry);
    windowOfId.put(entry.id(), end);
  }

  private void remove(long end, String id) {
    Map<String, Entry> entries = Objects.requireNonNull(byWindow.get(end));
    entries.remove(id);
    windowOfId.remove(id);
    if (entries.isEmpty()) {
      byWindow.remove(end);
    }
  }

  OpenEntries copy() {
    OpenEntries copy = new OpenEntries();
    byWindow.forEach((end, entries) -> copy.byWindow.put(end, new LinkedHashMap<>(entries)));
    copy.windowOfId.putAll(windowOfId);
    copy.halves.addAll(halves);
    return copy;
  }

  void write(DataOutputView out) throws IOException {
    out.writeInt(byWindow.size());
    for (Map.Entry<Long, Map<String, Entry>> window : byWindow.entrySet()) {
      out.writeLong(window.getKey());
      out.writeInt(window.getValue().size());
      for (Entry entry : window.getValue().values()) {
        StringValue.writeString(entry.id(), out);
        StringValue.writeString(entry.value().toPlainString(), out);
        out.writeBoolean(entry.truncated());
      }
    }
    out.writeInt(halves.size());
    for (Half half : halves) {
      StringValue.writeString(half.recordId(), out);
      out.writeLong(half.end());
      StringValue.writeString(half.id(), out);
    }
  }

  static OpenEntries read(DataInputView in) throws IOException {
    OpenEntries open = new OpenEntries();
    for (int windows = in.readInt(); windows > 0; windows--) {
      Long end = in.readLong();
      for (int entries = in.readInt(); entries > 0; entries--) {
        String id = StringValue.readString(in);
        BigDecimal value = new BigDecimal(StringValue.readString(in));
        open.put(end, new Entry(id, value, null, in.readBoolean()));
      }
    }
    for (int halves = in.readInt(); halves > 0; halves--) {
      open.halves.add(
          new Half(StringValue.readString(in), in.readLong(), StringValue.readString(in)));
    }
    return open;
  }
}
