package dev.ellzero.sql.internal;

/** Names the function in a failure, since Flink's stack trace shows only generated code. */
final class Failures {
  private Failures() {}

  /** Leaves out the cause, because the SQL client prints only the innermost message. */
  static IllegalArgumentException in(String function, IllegalArgumentException failure) {
    IllegalArgumentException named =
        new IllegalArgumentException(function + ": " + failure.getMessage());
    named.setStackTrace(failure.getStackTrace());
    return named;
  }
}
