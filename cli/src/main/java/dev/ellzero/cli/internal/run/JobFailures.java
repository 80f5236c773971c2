package dev.ellzero.cli.internal.run;

import dev.ellzero.flink.internal.kafka.NonRetriableFailures;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.util.Optional;
import org.apache.flink.util.ExceptionUtils;
import org.apache.flink.util.SerializedThrowable;

/** Finds, in a failure of the job, what a user can act on. */
final class JobFailures {
  private JobFailures() {}

  /** Returns the failure that Flink wrapped for its RPC. */
  static Throwable unwrap(Throwable failure) {
    return SerializedThrowable.get(failure, JobFailures.class.getClassLoader());
  }

  /** Returns whether a restart would meet the same failure. */
  static boolean isLasting(Throwable failure) {
    return ExceptionUtils.findThrowable(failure, OutOfMemoryError.class).isPresent()
        || NonRetriableFailures.in(failure).isPresent();
  }

  /** Returns the message for the user. */
  static String describe(Throwable failure) {
    Optional<String> halt = NonRecoverable.messageIn(failure);
    if (halt.isPresent()) {
      return halt.get();
    }
    if (ExceptionUtils.findThrowableWithMessage(failure, "Cannot map checkpoint/savepoint state")
        .isPresent()) {
      return "the saved state is of a job with other sources or outputs, or another --bounded or"
          + " --no-requests. It is left as it was; use its options, or start without it";
    }
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return root instanceof BadSourceException ? String.valueOf(root.getMessage()) : root.toString();
  }
}
