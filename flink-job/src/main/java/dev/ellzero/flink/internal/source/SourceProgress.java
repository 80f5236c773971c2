package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.flink.internal.source.reader.TopicReadState;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.flink.util.clock.Clock;
import org.jspecify.annotations.Nullable;

/** How far one subtask has read each source. Another thread may ask which are waiting. */
final class SourceProgress {
  /** How far behind an answer may be in a job that has no reporting period. */
  private static final long USUAL_PERIOD_MILLIS = 10_000;

  private static final class Source {
    final SourceName name;

    /** Null for a file, and for a topic until its reader has emitted its first chunk. */
    volatile @Nullable TopicReadState topicState;

    volatile boolean ended;

    /** How many of its partitions all subtasks together read, as the coordinator last replied. */
    long assigned;

    Source(SourceName name) {
      this.name = name;
    }
  }

  private final List<Source> sources;
  private final IngestSettings plan;
  private final Clock clock;
  private long latestInFiles = PartitionClock.NONE;

  SourceProgress(IngestSettings plan, Clock clock) {
    this.plan = plan;
    this.clock = clock;
    sources = plan.sources().stream().map(Source::new).toList();
  }

  int count() {
    return sources.size();
  }

  void met(int source, @Nullable TopicReadState topicState) {
    if (topicState != null && topic(source) == null) {
      sources.get(source).topicState = topicState;
    }
  }

  @Nullable TopicReadState topic(int source) {
    return sources.get(source).topicState;
  }

  void ended(int source) {
    sources.get(source).ended = true;
  }

  void assigned(int source, long partitions) {
    sources.get(source).assigned = partitions;
  }

  void sawInFile(long time) {
    latestInFiles = Math.max(latestInFiles, time);
  }

  long latestInFiles() {
    return latestInFiles;
  }

  List<PartitionReadState> topicState() {
    return topics().flatMap(topicState -> topicState.all().stream()).toList();
  }

  private Stream<TopicReadState> topics() {
    return sources.stream().map(source -> source.topicState).filter(Objects::nonNull);
  }

  /** Returns the sources that have not ended. */
  List<SourceName> unfinished() {
    return sources.stream().filter(source -> !source.ended).map(source -> source.name).toList();
  }

  /**
   * Returns how many offsets of a live topic this subtask has yet to read, or a negative number if
   * the broker has not told lately. Nobody asks for the end of a file or of a bounded topic.
   */
  long unread(int index) {
    TopicReadState topicState = topic(index);
    return topicState == null || !plan.live() ? -1 : lag(topicState, 0);
  }

  /** Returns whether a source has input for this subtask, or may have. */
  boolean isWaiting(int index) {
    Source source = sources.get(index);
    TopicReadState topicState = source.topicState;
    return !source.ended
        && (topicState == null || !plan.live() || lag(topicState, USUAL_PERIOD_MILLIS) != 0);
  }

  private long lag(TopicReadState topicState, long periodMillis) {
    return topicState.lag(clock.relativeTimeNanos(), TimeUnit.MILLISECONDS.toNanos(periodMillis));
  }

  /** Returns a fault with this span for each source that has not been read far enough by now. */
  List<Notice.Fault> lag(Span span) {
    long period = plan.triggers().reportEvery();
    List<Notice.Fault> faults = new ArrayList<>();
    for (Source source : sources) {
      TopicReadState topicState = source.topicState;
      long offsets = 0;
      String message = null;
      if (topicState == null || !plan.live()) {
        message = source.ended ? null : "It had not been read to its end.";
      } else {
        offsets = lag(topicState, period > 0 ? period : USUAL_PERIOD_MILLIS);
        if (offsets < 0) {
          message = "The broker had not told where it ends.";
        } else if (offsets > 0) {
          message = "It had a backlog, or an open transaction held it up.";
        } else if (source.assigned < topicState.expected()) {
          message = "One of its partitions was not being read yet.";
        }
      }
      if (message != null) {
        Cause cause = Cause.passing(Caveat.Kind.BEHIND, source.name.index(), message);
        faults.add(new Notice.Fault(cause, span, Math.max(0, offsets)));
      }
    }
    return faults;
  }

  /** Returns whether each topic's partitions have been counted since a moment. */
  boolean countedSince(long nanos) {
    return topics().allMatch(topic -> topic.countedSince(nanos));
  }

  /** Returns a number that changes when any topic gains a partition. */
  int partitions() {
    return topics().mapToInt(TopicReadState::expected).sum();
  }

  PartitionProgress progress(@Nullable WatermarkSettings rules) {
    PartitionProgress progress = new PartitionProgress(count());
    progress.addFiles(latestInFiles);
    long wallMillis = clock.absoluteTimeMillis();
    long nanos = clock.relativeTimeNanos();
    for (int index = 0; index < count(); index++) {
      TopicReadState topicState = topic(index);
      if (!sources.get(index).ended && (topicState == null || topicState.expected() < 0)) {
        progress.hold();
      }
      if (topicState != null) {
        List<PartitionReadState> own = List.copyOf(topicState.all());
        progress.count(index, own.size(), topicState.expected());
        if (rules != null) {
          own.forEach(partitionState -> progress.add(partitionState, rules, wallMillis, nanos));
        }
      }
    }
    return progress;
  }
}
