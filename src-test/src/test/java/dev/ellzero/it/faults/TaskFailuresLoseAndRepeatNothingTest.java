package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.JobWiring;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.it.TestKafka;
import dev.ellzero.it.faults.Tripwire.Moment;
import dev.ellzero.it.faults.Tripwire.Trap;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.flink.api.common.JobID;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.runtime.executiongraph.AccessExecutionGraph;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.runtime.minicluster.MiniClusterConfiguration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TaskFailuresLoseAndRepeatNothingTest {
  private static final List<String> OPERATORS =
      List.of("pre-fold", "sketch state", "decode", "report parts");

  @TempDir private Path folder;

  /** The pre-fold has flushed for a barrier by the time that its chain takes its snapshots. */
  @Test
  void betweenAFlushAndItsCheckpointAndAtRandomPoints() throws Exception {
    List<Trap> traps = new ArrayList<>(everyTrap(1).subList(0, 3));
    traps.add(0, new Trap("pre-fold", Moment.SNAPSHOT));
    survive(traps, "hashmap");
  }

  @Test
  @Tag("slow")
  void inEveryOperatorAtEveryMomentOnRocksDb() throws Exception {
    survive(everyTrap(2), "rocksdb");
  }

  private static List<Trap> everyTrap(long seed) {
    List<Trap> traps = new ArrayList<>();
    for (Moment moment : Moment.values()) {
      OPERATORS.forEach(operator -> traps.add(new Trap(operator, moment)));
    }
    Collections.shuffle(traps, new Random(seed));
    return traps;
  }

  private void survive(List<Trap> traps, String backend) throws Exception {
    Configuration config =
        Configuration.fromMap(
            Map.of(
                "rest.bind-address", "127.0.0.1",
                "rest.bind-port", "0",
                "state.backend.type", backend,
                "execution.checkpointing.incremental", "true",
                "execution.checkpointing.dir", folder.toUri().toString(),
                "restart-strategy.type", "fixed-delay",
                "restart-strategy.fixed-delay.attempts", "100",
                "restart-strategy.fixed-delay.delay", "10ms"));
    try (Traffic traffic = new Traffic(TestKafka.shared()).flowing();
        MiniCluster cluster =
            new MiniCluster(
                new MiniClusterConfiguration.Builder()
                    .setConfiguration(config)
                    .setCommonBindAddress("127.0.0.1")
                    .setNumSlotsPerTaskManager(2)
                    .build())) {
      StreamExecutionEnvironment env = new StreamExecutionEnvironment(config);
      JobPlan plan = JobPlan.parse(traffic.options("--parallelism 2 --checkpoint-every 500ms"));
      JobWiring.build(plan, env, Consoles.SYSTEM, "");
      OPERATORS.forEach(operator -> Tripwire.attach(env, operator));
      cluster.start();
      JobID job = cluster.submitJob(env.getStreamGraph().getJobGraph()).get().getJobID();

      Random random = new Random(3);
      for (Trap trap : traps) {
        traffic.awaitFreshReports();
        traffic.awaitMore(random.nextInt(2_000));
        Tripwire.spring(trap);
      }

      traffic.endAndCheck();
      AccessExecutionGraph graph = cluster.getArchivedExecutionGraph(job).get();
      assertThat(graph.getCheckpointStatsSnapshot().getCounts().getNumberOfRestoredCheckpoints())
          .isGreaterThanOrEqualTo(traps.size());
      assertThat(graph.getFailureInfo().getExceptionAsString()).contains("tripped");
    }
  }
}
