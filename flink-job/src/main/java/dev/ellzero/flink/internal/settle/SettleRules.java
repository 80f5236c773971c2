package dev.ellzero.flink.internal.settle;

import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.IdType;
import java.io.Serializable;
import java.util.Comparator;
import org.apache.flink.util.function.SerializableFunction;

/**
 * How a job settles its windows.
 *
 * @param windows tumbling windows with a settle time
 * @param recordId gives the id of the record that an entry's id stands for. The two differ only
 *     where contents are compared, and a changed record is two entries of opposite signs.
 * @param maxEntries how many entries of one key may wait
 * @param bounded whether the job is known to end by itself
 */
public record SettleRules(
    Windows windows,
    IdType idType,
    SerializableFunction<String, String> recordId,
    int maxEntries,
    boolean bounded)
    implements Serializable {

  /** The bound that jobs have: as many entries as a replay finds in one window by default. */
  public static final int MAX_ENTRIES = 2_000_000;

  /** Returns the order of a report's entries: by falling magnitude, and by id among equals. */
  Comparator<Entry> order() {
    Comparator<Entry> byMagnitude = Comparator.comparing(entry -> entry.value().abs());
    return idType == IdType.LONG
        ? byMagnitude.reversed().thenComparingLong(entry -> Long.parseLong(entry.id()))
        : byMagnitude.reversed().thenComparing(Entry::id);
  }
}
