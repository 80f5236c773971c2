package dev.ellzero.formats.internal.options;

/**
 * An invalid command line or configuration. The message is for the user, and the exit status is 2.
 */
public final class UsageException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UsageException(String message) {
    super(message);
  }
}
