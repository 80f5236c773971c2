package dev.ellzero.sketch.internal.located;

/** How a decode ended. */
public sealed interface Recovery {
  /** Every non-zero id was found, and the checksum agrees. */
  record Complete(Entries entries) implements Recovery {}

  /** Peeling stalled after these entries, of about {@code support} in all. */
  record Stalled(Entries entries, long support) implements Recovery {}

  /**
   * Peeling stalled, and the heavy block gave these entries, each with an error bound. Other ids
   * have a magnitude of at most {@code missedBelow} units.
   */
  record Heaviest(Entries entries, long support, long missedBelow) implements Recovery {}

  /** The counters contradict each other, as they do when a sum has left the value range. */
  record Inconsistent(long support) implements Recovery {}
}
