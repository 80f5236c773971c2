package dev.ellzero.formats.internal.scan;

/** Takes the records of one split in order, on one thread. */
public interface SplitVisitor {
  /** Takes a record that the job would fold. Unreadable, ignored and late ones are passed over. */
  void visit(ScannedRecord record);

  /** Is called once after the split's last record, also if the rest of it could not be read. */
  default void end() {}
}
