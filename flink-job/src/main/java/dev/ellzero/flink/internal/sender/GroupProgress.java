package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.flink.Caveat;
import java.util.Collection;
import java.util.Comparator;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * Judges whether a consumer group has sent all that it will of one window.
 *
 * <p>It has if its members have passed the offsets that the window's messages were written to, and
 * every member has been heard since. Without the second condition, a member could still hold
 * messages that it read before a rebalance gave their partition to another.
 */
record GroupProgress(
    Collection<Sender> members, AuditedWindow window, BiConsumer<Caveat.Kind, String> doubt) {
  /** A member that has been silent this long at the watermark is missing, and not just slow. */
  private static final long SILENCE_MILLIS = 10_000;

  void check() {
    long passedAt = Long.MIN_VALUE;
    for (Map.Entry<Coverage.Partition, Coverage.Offsets> written :
        window.coverage().written.entrySet()) {
      if (isComparable(written.getKey())) {
        passedAt = Math.max(passedAt, checkPartition(written.getKey(), written.getValue()));
      }
    }
    if (passedAt == Long.MIN_VALUE) {
      passedAt = checkWithoutOffsets();
    }
    for (Sender member : members) {
      checkMember(member.latest(), passedAt);
    }
  }

  /** A mirror's offsets are not the origin's. */
  private boolean isComparable(Coverage.Partition where) {
    return latest().anyMatch(last -> last.mayUse(where.cluster()))
        && (!window.coverage().mirrored || latest().anyMatch(last -> last.position(where) != null));
  }

  /** Returns when the group had passed the offsets, or the end of time. */
  private long checkPartition(Coverage.Partition where, Coverage.Offsets offsets) {
    long passedAt =
        members.stream()
            .mapToLong(member -> member.passedAt(where, offsets.last(), window.end()))
            .min()
            .orElseThrow();
    if (passedAt == Long.MAX_VALUE) {
      Heartbeat reader =
          latest()
              .max(
                  Comparator.comparingLong((Heartbeat last) -> offset(last, where, false))
                      .thenComparingLong(last -> last.startedAt))
              .orElseThrow();
      doubt.accept(
          Caveat.Kind.BEHIND,
          "The consumer %s of %s has not read all of this window."
              .formatted(reader.name, reader.party()));
    } else if (latest().allMatch(last -> last.startedAt > window.start())
        && latest().allMatch(last -> offset(last, where, true) > Math.max(0, offsets.first()))) {
      doubt.accept(
          Caveat.Kind.SENDER_MISSING,
          "The sketches of " + party() + " begin after some of this window's offsets.");
    }
    return passedAt;
  }

  private static long offset(Heartbeat last, Coverage.Partition where, boolean first) {
    ConsumedOffsets position = last.position(where);
    if (position == null) {
      return first ? Long.MAX_VALUE : -1;
    }
    return first ? position.getFirst() : position.getLast();
  }

  /** Gives the group the allowed lateness, and returns until when it may have read the window. */
  private long checkWithoutOffsets() {
    if (window.isZero().getAsBoolean()) {
      return window.end();
    }
    if (window.now() < window.revisableUntil()) {
      doubt.accept(
          Caveat.Kind.BEHIND,
          "No offsets show how far "
              + party()
              + " has read, as across a mirror, so it may lag until --lateness has passed.");
    }
    return Math.min(window.now(), window.revisableUntil());
  }

  private void checkMember(Heartbeat last, long passedAt) {
    boolean heardSince = last.hasSent(window.end()) && last.madeAt >= passedAt;
    if (last.status.getClosed()
        || heardSince
        || last.startedAt > passedAt
        || !window.mayConcern(last)) {
      return;
    }
    if (window.now() - SILENCE_MILLIS > last.madeAt) {
      doubt.accept(
          Caveat.Kind.SENDER_MISSING,
          "The consumer "
              + last.name
              + " has fallen silent, and may have read part of this window.");
    } else if (passedAt != Long.MAX_VALUE) {
      doubt.accept(
          Caveat.Kind.BEHIND, "The consumer " + last.name + " may still hold part of this window.");
    }
  }

  private String party() {
    return members.iterator().next().latest().party();
  }

  private Stream<Heartbeat> latest() {
    return members.stream().map(Sender::latest);
  }
}
