package dev.ellzero.cli.internal.run;

import dev.ellzero.cli.internal.http.Metric;
import dev.ellzero.cli.internal.http.Observation;
import dev.ellzero.cli.internal.http.Series;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * Tells a job that is stuck from one whose topics are quiet, by successive samples. A quiet job
 * makes no reports, but it still checkpoints, and the brokers still say that it has no lag.
 */
final class JobHealth {
  /** So many restarts within {@link #LOOP_SPAN} are a loop, until a minute passes without one. */
  private static final int LOOP_RESTARTS = 3;

  private static final Duration LOOP_SPAN = Duration.ofMinutes(5);

  private final boolean resumed;
  private final boolean piped;
  private final Deque<Duration> lastRestarts = new ArrayDeque<>();
  private final Map<Integer, Duration> lagKnownAt = new HashMap<>();
  private Duration runningAt = Duration.ZERO;
  private Duration checkpointAt = Duration.ZERO;
  private long restarts;
  private long checkpoints;

  /**
   * Starts judging a job.
   *
   * @param resumed whether it started from saved state
   * @param piped whether it reads a pipe; a quiet one blocks its task, and so every checkpoint
   */
  JobHealth(boolean resumed, boolean piped) {
    this.piped = piped;
    this.resumed = resumed;
  }

  /** Judges the next sample, which was taken {@code now} after the job's start. */
  Observation judge(JobSample job, Duration now) {
    Observation found = new Observation();
    if (job.running()) {
      runningAt = now;
    } else {
      found.lasting(
          "The job has been starting or restarting", now.minus(runningAt), Observation.PATIENCE);
    }
    judgeRestarts(job, now, found);
    judgeCheckpoints(job, now, found);
    for (int index = 0; index < job.sources().size(); index++) {
      judgeSource(job, index, now, found);
    }
    if (resumed) {
      found.doubt("The job resumed from saved state, and its earlier reports are not shown here.");
    }
    if (job.unreported()) {
      found.doubt("The last updates are in no report yet.");
    }
    if (job.waitingReplays().orElse(0) > 0) {
      found.doubt("Input is being read again, for a later revision.");
    }
    job.waitingReplays().ifPresent(count -> found.sample(Series.of(Metric.WAITING_REPLAYS), count));
    job.stateBytes().ifPresent(bytes -> found.sample(Series.of(Metric.STATE_BYTES), bytes));
    return found;
  }

  private void judgeRestarts(JobSample job, Duration now, Observation found) {
    for (; restarts < job.restarts(); restarts++) {
      lastRestarts.add(now);
      if (lastRestarts.size() > LOOP_RESTARTS) {
        lastRestarts.remove();
      }
    }
    found.sample(Series.of(Metric.RESTARTS_TOTAL), restarts);
    if (lastRestarts.size() == LOOP_RESTARTS
        && lastRestarts.getLast().minus(lastRestarts.getFirst()).compareTo(LOOP_SPAN) <= 0
        && now.minus(lastRestarts.getLast()).compareTo(Observation.PATIENCE) <= 0) {
      found.problem(
          "The job keeps restarting, " + restarts + " times so far; its messages say why.");
    }
  }

  private void judgeCheckpoints(JobSample job, Duration now, Observation found) {
    Duration interval = job.checkpointInterval();
    if (interval == null) {
      return;
    }
    if (job.checkpoints() > checkpoints) {
      checkpoints = job.checkpoints();
      checkpointAt = now;
    }
    Duration age = now.minus(checkpointAt);
    found.sample(Series.of(Metric.CHECKPOINTS_TOTAL), checkpoints);
    if (checkpoints > 0) {
      found.sample(Series.of(Metric.LAST_CHECKPOINT_AGE_SECONDS), age);
      found.fact("The newest checkpoint is " + Observation.spell(age) + " old.");
    }
    // Once bounded input has ended, the last checkpoint waits for replays, however long they take.
    boolean reading = job.sources().stream().anyMatch(source -> source.live() || source.behind());
    if (reading && !piped && age.compareTo(Observation.patienceFor(interval)) > 0) {
      found.problem("No checkpoint has completed for " + Observation.spell(age) + ".");
    }
  }

  private void judgeSource(JobSample job, int index, Duration now, Observation found) {
    JobSample.Source source = job.sources().get(index);
    String line = source.name() + ":";
    if (source.records().isPresent()) {
      long records = source.records().getAsLong();
      found.sample(series(Metric.SOURCE_RECORDS_TOTAL, source, index), records);
      line +=
          String.format(
              Locale.ROOT,
              " %,d read%s,",
              records,
              resumed || restarts > 0 ? " since the restart" : "");
    }
    if (source.lag().isPresent()) {
      long lag = source.lag().getAsLong();
      found.sample(series(Metric.SOURCE_LAG_OFFSETS, source, index), lag);
      line += String.format(Locale.ROOT, " lag %,d.", lag);
    } else {
      line += " lag unknown.";
    }
    found.fact(line);
    if (!job.running() || source.lag().isPresent()) {
      lagKnownAt.put(index, now);
    }
    if (job.running() && !piped) {
      found.sample(series(Metric.SOURCE_STALLED, source, index), source.stalled() ? 1 : 0);
    }
    if (source.live() && job.running() && source.lag().isEmpty()) {
      found.lasting(
          "The brokers have not said where " + source.name() + " ends",
          now.minus(lagKnownAt.getOrDefault(index, Duration.ZERO)),
          Observation.MAX_SILENCE);
    } else if (source.behind() && !source.stalled()) {
      found.doubt(source.name() + " has input that is not read yet.");
    }
    if (source.stalled()) {
      found.problem(
          source.name()
              + " has input waiting, or may have, and none was read for a minute or more.");
    }
  }

  /** Two sources may have one name, as on two clusters, so each also has its number. */
  private static Series series(Metric metric, JobSample.Source source, int index) {
    return Series.of(metric)
        .with("input", Integer.toString(index + 1))
        .with("source", source.name());
  }
}
