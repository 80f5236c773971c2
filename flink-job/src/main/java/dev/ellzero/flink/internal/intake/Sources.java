package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.internal.read.Lane;
import dev.ellzero.flink.internal.read.Lanes;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What one subtask knows of each of its sources. */
final class Sources {
  /** Null for a file, and for a topic until its reader has introduced itself. */
  private final @Nullable Lanes[] topics;

  private final boolean[] ended;

  Sources(int count) {
    topics = new Lanes[count];
    ended = new boolean[count];
  }

  int count() {
    return ended.length;
  }

  void met(int source, @Nullable Lanes lanes) {
    topics[source] = lanes;
  }

  @Nullable Lanes topic(int source) {
    return topics[source];
  }

  void ended(int source) {
    ended[source] = true;
  }

  List<Lane> lanes() {
    return Arrays.stream(topics)
        .filter(Objects::nonNull)
        .flatMap(lanes -> lanes.all().stream())
        .toList();
  }

  /** Returns whether what the sources held when the job started has been read. */
  boolean pastBacklog() {
    for (int source = 0; source < count(); source++) {
      Lanes lanes = topics[source];
      if (!ended[source] && (lanes == null || !lanes.pastBacklog())) {
        return false;
      }
    }
    return true;
  }

  /** Returns whether each topic's partitions have been counted since a moment. */
  boolean countedSince(long nanos) {
    return Arrays.stream(topics).filter(Objects::nonNull).allMatch(t -> t.countedSince(nanos));
  }

  /** Returns a number that changes when any topic gains a partition. */
  int partitions() {
    return Arrays.stream(topics).filter(Objects::nonNull).mapToInt(Lanes::expected).sum();
  }

  Standing standing(TimeRules rules) {
    Standing standing = new Standing(count());
    long present = System.currentTimeMillis() + rules.outOfOrder();
    for (int source = 0; source < count(); source++) {
      Lanes lanes = topics[source];
      if (!ended[source] && (lanes == null || lanes.expected() < 0)) {
        standing.hold();
      }
      if (lanes != null) {
        List<Lane> own = List.copyOf(lanes.all());
        standing.count(source, own.size(), lanes.expected());
        own.forEach(lane -> standing.add(lane, rules, present));
      }
    }
    return standing;
  }
}
