package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.replay.ReplaySettings;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.util.ArrayList;
import java.util.List;

/** From a job's options to the settings of its replays. */
final class ReplayOptions {
  private ReplayOptions() {}

  /** Returns the settings; {@code names} are those of the plan's sources. */
  static ReplaySettings settings(JobPlan plan, List<SourceName> names) {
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
