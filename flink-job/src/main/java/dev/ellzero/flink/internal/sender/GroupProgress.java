package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.flink.Caveat;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * Judges whether a consumer group has sent all that it will of one window.
 *
 * <p>It has if its members have passed the offsets that the window's messages were written to, and
 * every member has been heard since. Without the second condition, a member could still hold
 * messages that it read before a rebalance gave their partition to another. Offsets before or
 * between the members' ranges show a member of which nothing is known.
 */
record GroupProgress(
    Collection<Sender> members, AuditedWindow window, BiConsumer<Caveat.Kind, String> doubt) {
  /** A member that has been silent this long at the watermark is missing, and not just slow. */
  private static final long SILENCE_MILLIS = 10_000;

  void check() {
    Map<Coverage.Partition, Coverage.Offsets> comparable = new HashMap<>(window.coverage().written);
    // One window may have both messages that came through a mirror and messages that did not.
    boolean lacksOffsets =
        comparable.keySet().removeIf(where -> !isComparable(where)) || comparable.isEmpty();
    long passedAt = lacksOffsets ? checkWithoutOffsets() : Long.MIN_VALUE;
    for (Map.Entry<Coverage.Partition, Coverage.Offsets> written : comparable.entrySet()) {
      passedAt = Math.max(passedAt, checkPartition(written.getKey(), written.getValue()));
    }
    boolean allHeard = passedAt != Long.MAX_VALUE;
    for (Sender member : members) {
      allHeard &= checkMember(member.latest(), passedAt);
    }
    if (allHeard
        && comparable.entrySet().stream().anyMatch(each -> hasGap(each.getKey(), each.getValue()))
        && !window.isZero().getAsBoolean()) {
      doubt.accept(
          Caveat.Kind.SENDER_MISSING,
          "The sketches of "
              + party()
              + " begin after some of this window's offsets, which a member that was never heard"
              + " may have read.");
    }
  }

  /** A mirror's offsets are not the origin's. */
  private boolean isComparable(Coverage.Partition where) {
    return latest().anyMatch(last -> last.mayUse(where.cluster()))
        && (!window.coverage().mirrored || latest().anyMatch(last -> last.readsTopicOf(where)));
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
                  Comparator.comparingLong((Heartbeat last) -> highest(last, where))
                      .thenComparingLong(last -> last.startedAt))
              .orElseThrow();
      doubt.accept(
          Caveat.Kind.BEHIND,
          "The consumer %s of %s has not read all of this window."
              .formatted(reader.name, reader.party()));
    }
    return passedAt;
  }

  private static long highest(Heartbeat last, Coverage.Partition where) {
    ConsumedOffsets position = last.position(where);
    return position == null ? -1 : position.getLast();
  }

  /** Returns whether some of the offsets, which the group has passed, are in no member's range. */
  private boolean hasGap(Coverage.Partition where, Coverage.Offsets offsets) {
    List<ConsumedOffsets> ranges =
        latest()
            .map(last -> last.position(where))
            .filter(Objects::nonNull)
            .sorted(Comparator.comparingLong(ConsumedOffsets::getFirst))
            .toList();
    long next = Math.max(0, offsets.first());
    if (offsets.first() < 0 && latest().anyMatch(last -> last.startedAt <= window.start())) {
      // Where the window begins is not known, and the group was reading before it did.
      next = ranges.get(0).getFirst();
    }
    for (ConsumedOffsets range : ranges) {
      if (range.getFirst() <= next) {
        next = Math.max(next, range.getLast() + 1);
      }
    }
    return next <= offsets.last();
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

  /** Returns whether a member holds nothing of the window. */
  private boolean checkMember(Heartbeat last, long passedAt) {
    boolean heardSince = last.hasSent(window.end()) && last.madeAt >= passedAt;
    if (last.status.getClosed()
        || heardSince
        || last.startedAt > passedAt
        || !window.mayConcern(last)) {
      return true;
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
    return false;
  }

  private String party() {
    return members.iterator().next().latest().party();
  }

  private Stream<Heartbeat> latest() {
    return members.stream().map(Sender::latest);
  }
}
