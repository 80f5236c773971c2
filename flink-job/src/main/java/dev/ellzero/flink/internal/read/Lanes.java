package dev.ellzero.flink.internal.read;

import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The partitions of one topic that one subtask reads. */
public final class Lanes {
  private static final long ASSIGNMENT_NANOS = 2_000_000_000L;

  private final long createdNanos = System.nanoTime();
  final Map<String, Lane> bySplit = new ConcurrentHashMap<>();

  /** How many partitions the whole topic has; -1 until the broker has said. */
  volatile int partitions = -1;

  /** When the question was put that {@link #partitions} answers. Written after it. */
  volatile long countedNanos = createdNanos;

  /** Whether no more will be assigned, which only a bounded run knows. */
  boolean complete;

  private final Screen screen;

  Lanes(Screen screen) {
    this.screen = screen;
  }

  /** Returns whether any of these partitions has had a record that could be read. */
  public boolean proven() {
    return screen.proven();
  }

  /** Returns why to give up on the topic, if these partitions began with only bad records. */
  public @Nullable String complaint() {
    return screen.complaint(false);
  }

  public Collection<Lane> all() {
    return bySplit.values();
  }

  /** Returns whether all that these partitions held when the job started has been read. */
  public boolean pastBacklog() {
    if (bySplit.isEmpty()) {
      // A subtask that gets no partition is not told so.
      return partitions >= 0 && System.nanoTime() - createdNanos > ASSIGNMENT_NANOS;
    }
    return all().stream().allMatch(Lane::pastBacklog);
  }

  /** Returns whether {@link #expected} is from after a moment, or cannot change any more. */
  public boolean countedSince(long nanos) {
    return complete || countedNanos - nanos > 0;
  }

  /** Returns how many partitions all subtasks together must have, or -1 if that is not known. */
  public int expected() {
    return complete ? 0 : partitions;
  }
}
