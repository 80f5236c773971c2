package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.sink.OutputCounters;
import dev.ellzero.flink.internal.source.IngestOperator;
import java.util.ArrayList;
import java.util.List;

/**
 * What is known to be missing from version 1 of the job's state. That kept no faults, and counted
 * rejected records and skipped tombstones only for all sources together.
 */
final class OldStateFaults {
  private OldStateFaults() {}

  /** Returns the causes; {@code names} are those of the plan's sources. */
  static List<Cause> of(JobPlan plan, List<SourceName> names) {
    SavedState state = plan.savedState().orElse(null);
    if (state == null || !"1".equals(state.settings().get("format"))) {
      return List.of();
    }
    boolean rejected = state.count("ellzero-rejected-census", OutputCounters.REJECTED) > 0;
    boolean skipped = state.count("ellzero-intake", IngestOperator.TOMBSTONES) > 0;
    List<Cause> causes = new ArrayList<>();
    for (int source = 0; source < names.size(); source++) {
      int index = names.get(source).index();
      if (rejected) {
        String message = "Before its upgrade the job rejected records, of this source or another.";
        causes.add(Cause.lasting(Caveat.Kind.REJECTED, index, message));
      }
      if (skipped && plan.sources().get(source).countsTombstones()) {
        String message = "Before its upgrade the job skipped tombstones, which it now counts.";
        causes.add(Cause.lasting(Caveat.Kind.REJECTED, index, message));
      }
    }
    return List.copyOf(causes);
  }
}
