package dev.ellzero.cli.internal.command;

/** The exit statuses beyond picocli's 0 (success), 1 (failure) and 2 (usage error). */
public final class ExitStatus {
  /** The command finished, but its answer is incomplete or proves nothing. */
  public static final int INCOMPLETE = 3;

  /** {@code --check} found an id that is known not to be zero. */
  public static final int NOT_ZERO = 4;

  private ExitStatus() {}
}
