package dev.ellzero.formats.internal.changestream;

import dev.ellzero.formats.internal.value.MessageText;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Watches the change events of one partition or file for signs that they do not add up to their
 * table. It is checkpointed with the split's position. Written out it takes 3 bytes if there are no
 * change events, and otherwise at most 17 KB, plus 34 bytes and the name for each table.
 */
public final class ChangeHistory {
  public static final int MAX_TABLES = 4_096;
  private static final int VERSION = 1;

  private record Table(String name, SnapshotProgress snapshot, PlaceholderDetector placeholders) {
    Table(String name) {
      this(name, new SnapshotProgress(), new PlaceholderDetector());
    }
  }

  private final Map<String, Table> tables = new HashMap<>();
  private final RedeliveryDetector redeliveries = new RedeliveryDetector();
  private final BlankRows blankRows = new BlankRows();
  private final List<Finding> findings = new ArrayList<>();

  /** The table of the event being parsed; null if it is past {@link #MAX_TABLES}. */
  private @Nullable Table current;

  /** Makes the history of a partition or file of which nothing has been read. */
  public ChangeHistory() {}

  /** Returns what was found since the last call. Copies and checkpoints do not hold findings. */
  public List<Finding> takeFindings() {
    if (findings.isEmpty()) {
      return List.of();
    }
    List<Finding> taken = List.copyOf(findings);
    findings.clear();
    return taken;
  }

  /** Returns whether any record has been read as a change event. */
  public boolean isChangeStream() {
    return !tables.isEmpty();
  }

  /** Checks the next event. The caller then passes each of its rows to {@link #row}. */
  public void event(ChangeEvent event) {
    String name = event.table();
    Table table = tables.get(name);
    if (table == null && tables.size() < MAX_TABLES) {
      table = new Table(name);
      tables.put(name, table);
    }
    current = table;
    if (table == null) {
      add(new Finding("The stream has too many tables to check them all.", 1));
      return;
    }
    ChangeEvent.Snapshot place = event.snapshot();
    switch (place) {
      case NONE -> streamed(table, event);
      case INCREMENTAL ->
          found("An incremental snapshot of %s adds rows that may be counted already.", table, 1);
      default -> snapshotRow(table, event, place);
    }
  }

  private void streamed(Table table, ChangeEvent event) {
    table.snapshot.streamed();
    if (event.isUpdate()) {
      table.placeholders.updated(event.before(), event.after());
    }
    long position = event.logPosition();
    if (position != 0
        && redeliveries.repeats(event.fingerprint(position) + table.name.hashCode())) {
      found("Changes to %s were delivered again, and are counted twice.", table, 1);
    }
  }

  private void snapshotRow(Table table, ChangeEvent event, ChangeEvent.Snapshot place) {
    if (table.snapshot.isOver()) {
      found("A snapshot of %s came after an earlier snapshot or after changes.", table, 1);
    } else if (table.snapshot.restartsWith(event, place)) {
      found("A snapshot of %s was interrupted and started again.", table, 1);
    }
    // A snapshot has one first and one last row over all partitions and files, so seeing either
    // mark twice in the source shows a repeat.
    if (place == ChangeEvent.Snapshot.FIRST_ROW) {
      found("A snapshot of %s began more than once.", table, 2);
    } else if (place == ChangeEvent.Snapshot.LAST_ROW) {
      found("A snapshot of %s ended more than once.", table, 2);
    }
  }

  /**
   * Checks a row of the last event for placeholders.
   *
   * @param used the values that the job takes from the row's columns
   * @param usesAll whether the job uses every column that the row has
   */
  public void row(
      ChangeEvent event, ChangeEvent.Row row, List<@Nullable Object> used, boolean usesAll) {
    Table table = current;
    if (table == null || used.isEmpty()) {
      return;
    }
    if (Placeholders.isUnavailable(used)) {
      found("A column of %s that is used holds " + Placeholders.UNAVAILABLE + ".", table, 1);
    }
    if (event.alwaysLogsWholeRows()) {
      return;
    }
    if (row.sign() > 0) {
      table.placeholders.added(table.name, row.columns(), used, blankRows);
    } else if ((usesAll && table.placeholders.lacksColumns(row.columns()))
        || table.placeholders.suspectsPlaceholders(table.name, event, used, blankRows)) {
      found(
          "A change to %s seems to hold placeholders instead of the old values; have the database"
              + " log whole rows (in PostgreSQL, REPLICA IDENTITY FULL).",
          table, 1);
    }
  }

  /** Notes that a record with no {@code before} holds a placeholder in a field that is used. */
  public void flattenedPlaceholder() {
    add(
        new Finding(
            "A field that is used holds " + Placeholders.UNAVAILABLE + " in place of its value.",
            1));
  }

  private void found(String message, Table table, int threshold) {
    String name =
        table.name.isEmpty() ? "the table" : MessageText.clip(table.name, table.name.length());
    add(new Finding(message.replace("%s", name), threshold));
  }

  private void add(Finding finding) {
    if (Collections.frequency(findings, finding) < finding.threshold()) {
      findings.add(finding);
    }
  }

  /** Returns a history that later events do not change. */
  public ChangeHistory copy() {
    ChangeHistory copy = new ChangeHistory();
    for (Table table : tables.values()) {
      Table tableCopy = new Table(table.name);
      tableCopy.snapshot.copyFrom(table.snapshot);
      tableCopy.placeholders.copyFrom(table.placeholders);
      copy.tables.put(tableCopy.name, tableCopy);
    }
    copy.redeliveries.copyFrom(redeliveries);
    copy.blankRows.copyFrom(blankRows);
    return copy;
  }

  /** Writes the history for {@link #read}, with a version of its own. */
  public void write(DataOutput out) throws IOException {
    out.writeByte(VERSION);
    out.writeShort(tables.size());
    for (Table table : tables.values()) {
      out.writeUTF(table.name);
      table.snapshot.write(out);
      table.placeholders.write(out);
    }
    if (isChangeStream()) {
      redeliveries.write(out);
      blankRows.write(out);
    }
  }

  /** Reads exactly the bytes that {@link #write} wrote. */
  public static ChangeHistory read(DataInput in) throws IOException {
    int version = in.readUnsignedByte();
    if (version != VERSION) {
      throw new IOException(
          "the history of a change stream has version "
              + version
              + ", and this release reads only version "
              + VERSION);
    }
    ChangeHistory history = new ChangeHistory();
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      Table table = new Table(in.readUTF());
      table.snapshot.read(in);
      table.placeholders.read(in);
      history.tables.put(table.name, table);
    }
    if (history.isChangeStream()) {
      history.redeliveries.read(in);
      history.blankRows.read(in);
    }
    return history;
  }
}
