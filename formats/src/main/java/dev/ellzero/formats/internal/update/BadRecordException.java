package dev.ellzero.formats.internal.update;

/**
 * One record is rejected. The message gives the cause and the fix; the caller adds the line or
 * offset.
 */
public final class BadRecordException extends Exception {
  private static final long serialVersionUID = 1L;

  private final Placement placement;

  public BadRecordException(String message) {
    this(message, Placement.UNKNOWN);
  }

  private BadRecordException(String message, Placement placement) {
    // No stack trace: a source may hold millions of these, and they are not faults of the code.
    super(message, null, false, false);
    this.placement = placement;
  }

  /** Returns as much of the record's key and event time as could be read for certain. */
  public Placement placement() {
    return placement;
  }

  public BadRecordException at(Placement known) {
    return new BadRecordException(String.valueOf(getMessage()), known);
  }
}
