package dev.ellzero.formats.internal.update;

/** A whole source cannot be read, and trying again will not help. The message names the source. */
public final class BadSourceException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public BadSourceException(String message) {
    super(message);
  }
}
