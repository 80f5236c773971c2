package dev.ellzero.flink.internal.wire;

import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.runtime.execution.SuppressRestartsException;
import org.apache.flink.util.SerializedThrowable;

/** Failures that a restart would only repeat: they end the job, with a message for the user. */
public final class NonRecoverable {
  private NonRecoverable() {}

  /** Returns what to throw. It holds only classes that every Flink process can load. */
  public static SuppressRestartsException because(String message) {
    return new SuppressRestartsException(new IllegalStateException(message));
  }

  /** Returns the message, if a failure came from {@link #because}. */
  public static Optional<String> messageIn(Throwable failure) {
    // Flink's own search throws when it meets a suppressed exception that is not serialized.
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable at = failure; at != null && seen.add(at); at = at.getCause()) {
      at = SerializedThrowable.get(at, NonRecoverable.class.getClassLoader());
      if (at instanceof SuppressRestartsException) {
        return Optional.ofNullable(at.getCause()).map(Throwable::getMessage);
      }
    }
    return Optional.empty();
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
