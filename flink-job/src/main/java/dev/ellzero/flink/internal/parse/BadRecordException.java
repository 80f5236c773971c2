package dev.ellzero.flink.internal.parse;

/** One record is rejected. The message gives the cause and the fix, but not the place. */
public final class BadRecordException extends Exception {
  private static final long serialVersionUID = 1L;

  public BadRecordException(String message) {
    // No stack trace: a source may hold millions of these, and they are not faults of the code.
    super(message, null, false, false);
  }
}
