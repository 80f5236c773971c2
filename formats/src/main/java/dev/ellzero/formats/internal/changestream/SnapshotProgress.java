package dev.ellzero.formats.internal.changestream;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/** How far one table's snapshot has come in one partition or file. */
final class SnapshotProgress {
  private boolean begun;
  private boolean over;
  private long logPosition;
  private long firstRow;

  /** Notes a change from the database's log, after which no snapshot is due. */
  void streamed() {
    over = true;
  }

  /** Returns whether the snapshot has ended, or changes have been streamed. */
  boolean isOver() {
    return over;
  }

  /**
   * Notes a row of a snapshot, and returns whether it shows that the snapshot started again. Older
   * connectors do not mark the first row. For them, a restart shows as a new log position, since
   * all rows of a snapshot share one; or, if the database was idle, as the first row coming again.
   */
  boolean restartsWith(ChangeEvent event, ChangeEvent.Snapshot place) {
    long position = event.logPosition();
    long row = ValueHash.add(0, event.members().get("after"));
    boolean restarts =
        begun
            && (place == ChangeEvent.Snapshot.FIRST_ROW
                || position != logPosition
                || (row == firstRow && event.after() != null));
    if (!begun || restarts) {
      begun = true;
      logPosition = position;
      firstRow = row;
    }
    over = place == ChangeEvent.Snapshot.LAST_ROW;
    return restarts;
  }

  void copyFrom(SnapshotProgress other) {
    begun = other.begun;
    over = other.over;
    logPosition = other.logPosition;
    firstRow = other.firstRow;
  }

  void write(DataOutput out) throws IOException {
    out.writeBoolean(begun);
    out.writeBoolean(over);
    out.writeLong(logPosition);
    out.writeLong(firstRow);
  }

  void read(DataInput in) throws IOException {
    begun = in.readBoolean();
    over = in.readBoolean();
    logPosition = in.readLong();
    firstRow = in.readLong();
  }
}
