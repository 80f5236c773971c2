package dev.ellzero.cli.internal.tail;

import dev.ellzero.cli.internal.http.Metric;
import dev.ellzero.cli.internal.http.Observation;
import dev.ellzero.cli.internal.http.Series;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * Judges what {@code tail} can see of a job, which is its topic alone. The one sign of a stuck job
 * there is output that stays uncommitted. Times are from the start of {@code tail}.
 */
final class TopicHealth {
  /** Since when a partition has had records waiting behind this position. */
  private record Wait(long position, Duration since) {}

  private final String name;
  private final boolean latest;
  private final Duration patience;
  private final Map<TopicPartition, Wait> waits = new HashMap<>();
  private Duration answeredAt = Duration.ZERO;
  private boolean answered;
  private boolean trimmed;

  /** Takes whether {@code tail} skipped to the topic's end, and how often the job commits. */
  TopicHealth(String topic, boolean latest, Duration checkpointInterval) {
    this.name = "kafka:" + topic;
    this.latest = latest;
    this.patience = Observation.patienceFor(checkpointInterval);
  }

  /** Judges the partitions' start offsets and high watermarks against the reader's positions. */
  Observation answered(
      Map<TopicPartition, Long> starts,
      Map<TopicPartition, Long> ends,
      Map<TopicPartition, Long> positions,
      long unreadable,
      Duration now) {
    // What is deleted later has been read, or else the reader fails.
    trimmed |= !answered && starts.values().stream().anyMatch(start -> start > 0);
    answered = true;
    answeredAt = now;
    long lag = 0;
    for (Map.Entry<TopicPartition, Long> end : ends.entrySet()) {
      TopicPartition partition = end.getKey();
      long position = positions.getOrDefault(partition, starts.getOrDefault(partition, 0L));
      Wait wait = waits.remove(partition);
      if (position < end.getValue()) {
        lag += end.getValue() - position;
        waits.put(
            partition,
            wait != null && wait.position() == position ? wait : new Wait(position, now));
      }
    }
    Observation found = common(unreadable);
    found.sample(Series.of(Metric.TAIL_LAG_OFFSETS), lag);
    if (lag > 0) {
      Duration since = Collections.min(waits.values().stream().map(Wait::since).toList());
      found.lasting(
          "Newer output in " + name + " has been uncommitted or unread",
          now.minus(since),
          patience);
    }
    return found;
  }

  /** Judges a round in which the brokers gave no offsets. */
  Observation unanswered(boolean noSuchTopic, long unreadable, Duration now) {
    Observation found = common(unreadable);
    found.lasting(
        noSuchTopic
            ? "There has been no topic " + name
            : "The brokers have not said where " + name + " ends",
        now.minus(answeredAt),
        Observation.MAX_SILENCE);
    return found;
  }

  private Observation common(long unreadable) {
    Observation found = new Observation();
    found.fact(
        "This is read from "
            + name
            + ". The job's lag and checkpoints do not show there, and a job that has stopped looks"
            + " like one with nothing to report. A record that the job has rejected shows only"
            + " in its next report.");
    if (latest) {
      found.doubt("With --latest, the reports from before tail started are not shown here.");
    } else if (trimmed) {
      found.doubt("The oldest records of " + name + " were deleted before tail started.");
    }
    found.sample(Series.of(Metric.TAIL_UNREADABLE_RECORDS_TOTAL), unreadable);
    if (unreadable > 0) {
      found.doubt(
          String.format(
              Locale.ROOT, "Records of %s that could not be read: %,d.", name, unreadable));
    }
    return found;
  }
}
