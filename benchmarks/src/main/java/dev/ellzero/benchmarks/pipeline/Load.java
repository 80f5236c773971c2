package dev.ellzero.benchmarks.pipeline;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import java.util.List;

/** What a job reads, and what it must find there. */
@JsonTypeInfo(use = JsonTypeInfo.Id.MINIMAL_CLASS)
sealed interface Load permits Workload, Messages {
  /** Returns how many records the topics have. */
  long records();

  /** Returns the options of {@code ellzero run} that read it. */
  List<String> options();

  /** Returns the sums that do not cancel. */
  Answer.Sums planted();
}
