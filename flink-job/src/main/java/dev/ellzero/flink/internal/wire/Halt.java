package dev.ellzero.flink.internal.wire;

import java.util.Optional;
import org.apache.flink.runtime.execution.SuppressRestartsException;
import org.apache.flink.util.ExceptionUtils;

/** Failures that a restart would only repeat: they end the job, with a message for the user. */
public final class Halt {
  private Halt() {}

  /** Returns what to throw. It holds only classes that every Flink process can load. */
  public static SuppressRestartsException because(String message) {
    return new SuppressRestartsException(new IllegalStateException(message));
  }

  /** Returns the message, if a failure came from {@link #because}. */
  public static Optional<String> messageIn(Throwable failure) {
    return ExceptionUtils.findSerializedThrowable(
            failure, SuppressRestartsException.class, Halt.class.getClassLoader())
        .map(Throwable::getCause)
        .map(Throwable::getMessage);
  }

  /** Returns the message for stored bytes that a later release wrote. */
  public static String newerFormat(String what, int written, int known) {
    return what
        + " has format version "
        + written
        + ", and this release reads up to "
        + known
        + "; use the newer ellzero that wrote it";
  }
}
