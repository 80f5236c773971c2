package dev.ellzero.benchmarks.pipeline;

import java.util.ArrayList;
import java.util.List;

/**
 * A job on a workload.
 *
 * @param weighed whether its live heap is measured
 */
record Contender(String name, Job job, Load workload, boolean weighed) {
  static Contender of(Job job, Load workload) {
    return new Contender(job.label(), job, workload, false);
  }

  /** Returns the arguments of {@code ellzero run}, from which the peers take their settings too. */
  List<String> arguments(String brokers) {
    List<String> all = new ArrayList<>();
    all.addAll(workload.options());
    all.addAll(
        List.of("--bootstrap-servers", brokers, "--parallelism", "2", "--output-format", "json"));
    all.addAll(job.options());
    Progress.FLINK.forEach((key, value) -> all.addAll(List.of("--flink", key + "=" + value)));
    return all;
  }
}
