package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.read.Lane;
import dev.ellzero.flink.internal.read.Lanes;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.flink.util.clock.Clock;
import org.jspecify.annotations.Nullable;

/** What one subtask knows of each of its sources. Another thread may ask which are waiting. */
final class Sources {
  /** How far behind an answer may be in a job that has no reporting period. */
  private static final long USUAL_PERIOD_MILLIS = 10_000;

  private static final class Source {
    final SourceName name;

    /** Null for a file, and for a topic until its reader has introduced itself. */
    volatile @Nullable Lanes lanes;

    volatile boolean ended;

    /** How many of its partitions all subtasks together read, as the board last told. */
    long assigned;

    Source(SourceName name) {
      this.name = name;
    }
  }

  private final List<Source> sources;
  private final IntakePlan plan;
  private final Clock clock;
  private long latestInFiles = PartitionClock.NONE;

  Sources(IntakePlan plan, Clock clock) {
    this.plan = plan;
    this.clock = clock;
    sources = plan.sources().stream().map(Source::new).toList();
  }

  int count() {
    return sources.size();
  }

  void met(int source, @Nullable Lanes lanes) {
    if (lanes != null && topic(source) == null) {
      sources.get(source).lanes = lanes;
    }
  }

  @Nullable Lanes topic(int source) {
    return sources.get(source).lanes;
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

  List<Lane> lanes() {
    return topics().flatMap(lanes -> lanes.all().stream()).toList();
  }

  private Stream<Lanes> topics() {
    return sources.stream().map(source -> source.lanes).filter(Objects::nonNull);
  }

  /** Returns the sources that have not ended. */
  List<SourceName> unfinished() {
    return sources.stream().filter(source -> !source.ended).map(source -> source.name).toList();
  }

  /** Returns whether a source has input for this subtask, or may have. */
  boolean isWaiting(int index) {
    Source source = sources.get(index);
    Lanes lanes = source.lanes;
    return !source.ended && (lanes == null || !plan.live() || lag(lanes, USUAL_PERIOD_MILLIS) != 0);
  }

  private long lag(Lanes lanes, long periodMillis) {
    return lanes.lag(clock.relativeTimeNanos(), TimeUnit.MILLISECONDS.toNanos(periodMillis));
  }

  /** Returns a fault with this span for each source that has not been read far enough by now. */
  List<Notice.Fault> lag(Span span) {
    long period = plan.triggers().reportEvery();
    List<Notice.Fault> faults = new ArrayList<>();
    for (Source source : sources) {
      Lanes lanes = source.lanes;
      long offsets = 0;
      String message = null;
      if (lanes == null || !plan.live()) {
        message = source.ended ? null : "It had not been read to its end.";
      } else {
        offsets = lag(lanes, period > 0 ? period : USUAL_PERIOD_MILLIS);
        if (offsets < 0) {
          message = "The broker had not told where it ends.";
        } else if (offsets > 0) {
          message = "It had a backlog, or an open transaction held it up.";
        } else if (source.assigned < lanes.expected()) {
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
    return topics().mapToInt(Lanes::expected).sum();
  }

  Standing standing(@Nullable TimeRules rules) {
    Standing standing = new Standing(count());
    standing.addFiles(latestInFiles);
    long wallMillis = clock.absoluteTimeMillis();
    long nanos = clock.relativeTimeNanos();
    for (int index = 0; index < count(); index++) {
      Lanes lanes = topic(index);
      if (!sources.get(index).ended && (lanes == null || lanes.expected() < 0)) {
        standing.hold();
      }
      if (lanes != null) {
        List<Lane> own = List.copyOf(lanes.all());
        standing.count(index, own.size(), lanes.expected());
        if (rules != null) {
          own.forEach(lane -> standing.add(lane, rules, wallMillis, nanos));
        }
      }
    }
    return standing;
  }
}
