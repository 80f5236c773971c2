package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;

/** Takes the records of one split in order, on one thread. */
public interface SplitVisitor {
  /** Takes a record that the job would fold. */
  void visit(ScannedRecord record);

  /** Returns whether the updates must have their compared cells, which makes a scan much slower. */
  default boolean needsCells() {
    return true;
  }

  /** Takes the key and time of a record that is unreadable or late, as far as they are known. */
  default void rejected(Placement record) {}

  /** Takes a record that is unreadable, and so has no updates. */
  default void unreadable(ScannedRecord record, BadRecordException why) {
    rejected(why.placement());
  }

  /** Takes a sign that a change stream does not add up. */
  default void found(Finding finding) {}

  /** Takes a line for the user about how a file was read, such as the rows that were skipped. */
  default void noted(String note) {}

  /** Returns whether to leave the rest of a partition unread, now that it has this watermark. */
  default boolean isDoneAt(long watermark) {
    return false;
  }

  /** Takes what could not be read, at once. Throwing ends the scan. */
  default void fellShort(Shortfall shortfall) {}

  /** Is called once after the split's last record, also if the rest of it could not be read. */
  default void end() {}
}
