package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.replay.ReplaySettings;
import dev.ellzero.flink.internal.source.reader.ReaderSettings;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Triggers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** From a job's options to the settings of its steps, which a run without Flink has too. */
public final class GraphPlan {
  private GraphPlan() {}

  /** Returns the names by which savepoints know the sources, in the user's order. */
  static List<String> members(JobPlan plan) {
    Map<String, Integer> seen = new HashMap<>();
    List<String> members = new ArrayList<>();
    for (SourceSpec source : plan.sources()) {
      String term = JobPlan.term(source);
      members.add(term + " #" + seen.merge(term, 1, Integer::sum));
    }
    return members;
  }

  /** A restore may name the sources in another order, so state numbers them alphabetically. */
  public static List<SourceName> names(JobPlan plan) {
    List<String> members = members(plan);
    List<String> sorted = members.stream().sorted().toList();
    List<SourceName> names = new ArrayList<>();
    for (SourceSpec source : plan.sources()) {
      int index = sorted.indexOf(members.get(names.size()));
      names.add(new SourceName(index, source.location(), source.sign(), source.holdsSketches()));
    }
    return names;
  }

  /** Returns what the readers of all sources share. */
  public static ReaderSettings readers(JobPlan plan) {
    return new ReaderSettings(
        plan.spec(),
        plan.windows(),
        plan.settings().get(JobOptions.MAX_FUTURE).toMillis(),
        plan.settings().get(JobOptions.GIVE_UP_AFTER));
  }

  /** Returns what is summed, and when it is reported. */
  public static Triggers triggers(JobPlan plan) {
    Settings settings = plan.settings();
    int maxOpen = settings.get(JobOptions.MAX_OPEN_WINDOWS);
    if (plan.windows() != null) {
      boolean total = plan.answersRequests() && !settings.get(JobOptions.NO_TOTAL);
      return new Triggers(plan.windows(), total, 0, false, maxOpen);
    }
    Duration usual = plan.bounded() ? Duration.ZERO : Duration.ofSeconds(10);
    long period = settings.find(JobOptions.REPORT_EVERY).orElse(usual).toMillis();
    return new Triggers(null, true, period, period > 0, maxOpen);
  }

  /** Returns what a replay reads, and how large it may be. */
  public static ReplaySettings replay(JobPlan plan) {
    List<SourceName> names = names(plan);
    Settings settings = plan.settings();
    List<ReplaySettings.Input> inputs = new ArrayList<>();
    for (SourceSpec source : plan.sources()) {
      int index = names.get(inputs.size()).index();
      inputs.add(new ReplaySettings.Input(index, source, List.copyOf(source.files())));
    }
    boolean sized = settings.has(SketchOptions.CAPACITY) || settings.has(SketchOptions.TOP);
    return new ReplaySettings(
        // Sketches are never replayed, and it is the replay's operator that tells a report so.
        !sized || settings.has(SketchOptions.MAX_CAPACITY) || plan.readsSketches(),
        settings.get(SketchOptions.MAX_CAPACITY),
        plan.spec(),
        inputs,
        plan.windows(),
        plan.eventTimeRules(),
        plan.bounded(),
        plan.readsStream());
  }
}
