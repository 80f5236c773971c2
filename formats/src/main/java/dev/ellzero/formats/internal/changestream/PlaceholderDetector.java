package dev.ellzero.formats.internal.changestream;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Judges from one table's events whether {@code before} holds old values or placeholders.
 *
 * <p>A database that logs only a row's key leaves Debezium to fill the other columns with blanks:
 * nulls, zeros and empty strings. So a blank in a column that the job uses is taken as a
 * placeholder, unless the stream has shown that it is real.
 */
final class PlaceholderDetector {
  /** With fewer filled columns than this, a row may hold nothing but a composite key. */
  private static final int COLUMNS_BEYOND_A_KEY = 3;

  private boolean logsWholeRows;

  /**
   * A bit for each used column that some {@code before} has filled, which shows that the database
   * logs it.
   */
  private long logged;

  /** The number of columns in the last row added; 0 if none has been. */
  private int width;

  /** Whether a row with blanks was added that {@link BlankRows} had no room for. */
  private boolean forgotRows;

  /** Learns from an update whether whole rows are logged. */
  void updated(@Nullable Map<?, ?> before, @Nullable Map<?, ?> after) {
    if (before == null) {
      logsWholeRows = false;
      logged = 0;
    } else if (!logsWholeRows && after != null) {
      logsWholeRows = showsWholeRow(before, after);
    }
  }

  /**
   * Returns whether an update has old values for a column that it keeps and one that it changes,
   * and fills no blank. If only the key were logged, every update would seem to fill all the other
   * columns.
   */
  private static boolean showsWholeRow(Map<?, ?> before, Map<?, ?> after) {
    boolean keeps = false;
    boolean changes = false;
    for (Map.Entry<?, ?> column : after.entrySet()) {
      Object old = before.get(column.getKey());
      if (!Placeholders.isBlank(old) && !Placeholders.isUnavailable(old)) {
        boolean same = Objects.deepEquals(old, column.getValue());
        keeps |= same;
        changes |= !same;
      } else if (!Placeholders.isBlank(column.getValue())) {
        return false;
      }
    }
    return keeps && changes;
  }

  /** Notes a row that is added, given the values that the job takes from it. */
  void added(String table, Map<?, ?> row, List<@Nullable Object> used, BlankRows blankRows) {
    width = row.size();
    if (!logsWholeRows && hasUnprovenBlank(used)) {
      forgotRows |= !blankRows.add(hash(table, used));
    }
  }

  /** Notes a row that is subtracted, and returns whether the values used may be placeholders. */
  boolean suspectsPlaceholders(
      String table, ChangeEvent event, List<@Nullable Object> used, BlankRows blankRows) {
    if (logsWholeRows) {
      return false;
    }
    for (int i = 0; i < Math.min(used.size(), Long.SIZE); i++) {
      logged |= Placeholders.isBlank(used.get(i)) ? 0 : 1L << i;
    }
    if (blankRows.remove(hash(table, used)) || !hasUnprovenBlank(used)) {
      return false;
    }
    if (forgotRows && event.isUpdate()) {
      // With only the key logged, an update usually has no "before" at all.
      return false;
    }
    boolean wouldBeKnown = width > 0 && !forgotRows;
    return wouldBeKnown || !isMostlyFilled(Objects.requireNonNull(event.before()));
  }

  /** Returns whether a row has fewer columns than the last one added. */
  boolean lacksColumns(Map<?, ?> row) {
    return row.size() < width;
  }

  private boolean hasUnprovenBlank(List<@Nullable Object> used) {
    for (int i = 0; i < used.size(); i++) {
      if ((i >= Long.SIZE || (logged & 1L << i) == 0) && Placeholders.isBlank(used.get(i))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isMostlyFilled(Map<?, ?> row) {
    long filled = row.values().stream().filter(value -> !Placeholders.isBlank(value)).count();
    return filled >= COLUMNS_BEYOND_A_KEY && 2 * filled > row.size();
  }

  private static long hash(String table, List<@Nullable Object> used) {
    return ValueHash.add(table.hashCode(), used);
  }

  void copyFrom(PlaceholderDetector other) {
    logsWholeRows = other.logsWholeRows;
    logged = other.logged;
    width = other.width;
    forgotRows = other.forgotRows;
  }

  void write(DataOutput out) throws IOException {
    out.writeBoolean(logsWholeRows);
    out.writeLong(logged);
    out.writeInt(width);
    out.writeBoolean(forgotRows);
  }

  void read(DataInput in) throws IOException {
    logsWholeRows = in.readBoolean();
    logged = in.readLong();
    width = in.readInt();
    forgotRows = in.readBoolean();
  }
}
