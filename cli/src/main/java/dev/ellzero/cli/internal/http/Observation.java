package dev.ellzero.cli.internal.http;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What one look at a job or a topic found. One thread fills it in, and then others only read. */
public final class Observation {
  /** How long something may stand still before it is taken to be stuck. */
  public static final Duration PATIENCE = Duration.ofMinutes(1);

  /** How long the brokers or the job may give no answer. */
  public static final Duration MAX_SILENCE = Duration.ofSeconds(30);

  final List<String> problems = new ArrayList<>();
  final List<String> doubts = new ArrayList<>();
  final List<String> facts = new ArrayList<>();
  final Map<Series, Number> samples = new HashMap<>();

  /** Returns how long a job that checkpoints at this interval may go without a checkpoint. */
  public static Duration patienceFor(Duration checkpointInterval) {
    Duration three = checkpointInterval.multipliedBy(3);
    return three.compareTo(PATIENCE) > 0 ? three : PATIENCE;
  }

  /** Returns a duration for a sentence, such as "42 s" or "3 h". */
  public static String spell(Duration time) {
    long seconds = Math.max(0, time.toSeconds());
    if (seconds < 120) {
      return seconds + " s";
    }
    return time.toMinutes() < 120 ? time.toMinutes() + " min" : time.toHours() + " h";
  }

  /** Adds a reason for {@code /health} to fail. */
  public void problem(String sentence) {
    problems.add(sentence);
  }

  /** Adds a reason for the page not to say that all is clear. */
  public void doubt(String sentence) {
    doubts.add(sentence);
  }

  /** Adds a state of affairs that is a doubt at first, and a problem once it outlasts a limit. */
  public void lasting(String what, Duration time, Duration limit) {
    (time.compareTo(limit) > 0 ? problems : doubts).add(what + " for " + spell(time) + ".");
  }

  /** Adds a line for the page and {@code /health}. */
  public void fact(String sentence) {
    facts.add(sentence);
  }

  /** Adds a sample. What is not known gets none. */
  public void sample(Series series, long value) {
    samples.put(series, value);
  }

  /** Adds a sample in seconds. */
  public void sample(Series series, Duration time) {
    samples.put(series, Math.max(0, time.toMillis()) / 1000.0);
  }

  /** Returns why the job is unhealthy. */
  public List<String> problems() {
    return List.copyOf(problems);
  }

  /** Returns why the page must not say that all is clear, apart from the problems. */
  public List<String> doubts() {
    return List.copyOf(doubts);
  }

  void addAll(Observation other) {
    problems.addAll(other.problems);
    doubts.addAll(other.doubts);
    facts.addAll(other.facts);
    samples.putAll(other.samples);
  }
}
