package dev.ellzero.flink.internal.simulation;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.request.RequestBatch;
import dev.ellzero.flink.internal.simulation.Scenario.Trouble;
import dev.ellzero.flink.internal.source.SimulatedAggregates;
import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.reader.SimulatedReader;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.util.AbstractStreamOperatorTestHarness;
import org.apache.flink.util.IOUtils;
import org.apache.flink.util.clock.ManualClock;

/** The job's real operators on Flink's harnesses, in one thread and on a simulated clock. */
final class SimulatedJob implements AutoCloseable {
  /** A report or an answer, and the moment for which it speaks. */
  record Emitted(Report report, long at) {}

  /** What a transactional sink has been given. */
  record Results(List<Emitted> reports, List<RejectedRecord> rejected) {
    Results() {
      this(new ArrayList<>(), new ArrayList<>());
    }
  }

  private record Checkpoint(
      int parallelism,
      List<Map<Integer, byte[]>> splits,
      OperatorSubtaskState ingest,
      OperatorSubtaskState state) {}

  final Scenario scenario;
  final Pipeline pipeline;
  final Random random;
  final ManualClock clock;
  final Results committed = new Results();
  final List<Emitted> answers = new ArrayList<>();
  Results uncommitted;
  SimulatedAggregates jobManager;

  private final List<SourceTask> sources = new ArrayList<>();
  private final List<StateTask> states = new ArrayList<>();
  private final List<Set<Integer>> assigned = List.of(new HashSet<>(), new HashSet<>());
  private Checkpoint checkpoint;
  private long checkpoints;
  private long brokerDownUntil;

  SimulatedJob(Scenario scenario, Pipeline pipeline, Random random, ManualClock clock)
      throws Exception {
    this.scenario = scenario;
    this.pipeline = pipeline;
    this.random = random;
    this.clock = clock;
    restart();
  }

  /** Goes back to the last checkpoint, at a random parallelism. */
  private void restart() throws Exception {
    close();
    uncommitted = new Results();
    jobManager = new SimulatedAggregates(clock);
    int parallelism = 1 + random.nextInt(3);
    for (int index = 0; index < parallelism; index++) {
      states.add(new StateTask(this, index, parallelism));
      open(
          states.get(index).harness,
          checkpoint == null ? null : checkpoint.state(),
          index,
          parallelism);
    }
    for (int index = 0; index < parallelism; index++) {
      SourceTask task = new SourceTask(this, index, states);
      sources.add(task);
      open(task.preFold, null, index, parallelism);
      open(task.ingest, checkpoint == null ? null : checkpoint.ingest(), index, parallelism);
    }
    for (int source = 0; source < 2; source++) {
      assigned.get(source).clear();
      if (checkpoint != null) {
        assigned.get(source).addAll(checkpoint.splits().get(source).keySet());
        for (byte[] split : checkpoint.splits().get(source).values()) {
          anyReader(source).restore(split);
        }
      }
    }
  }

  private void open(
      AbstractStreamOperatorTestHarness<?> harness,
      OperatorSubtaskState state,
      int index,
      int parallelism)
      throws Exception {
    harness.setProcessingTime(now());
    harness.setup();
    harness.initializeState(
        state == null
            ? null
            : AbstractStreamOperatorTestHarness.repartitionOperatorState(
                state, StateTask.MAX_PARALLELISM, checkpoint.parallelism(), parallelism, index));
    harness.open();
  }

  private SimulatedReader anyReader(int source) {
    return sources.get(random.nextInt(sources.size())).readers.get(source);
  }

  /** Runs for one step of the clock, and causes the scenario's troubles if {@code troubled}. */
  void step(boolean troubled) throws Exception {
    if (troubled) {
      disturb();
    }
    long now = now();
    boolean brokerIsUp = now >= brokerDownUntil;
    if (brokerIsUp) {
      assignNewPartitions();
    }
    for (SourceTask task : sources) {
      if (now % 400 == 0) {
        task.readers.forEach(reader -> reader.watch(brokerIsUp));
      }
      if (now >= task.blockedUntil) {
        if (brokerIsUp) {
          task.read();
        }
        task.setTime(now);
      }
    }
    receive();
    boolean flowing =
        sources.stream().allMatch(task -> now >= task.blockedUntil)
            && states.stream().noneMatch(task -> task.isBlocked(now));
    if (flowing && random.nextInt(30) == 0) {
      ask();
    }
    if (flowing && random.nextInt(40) == 0) {
      checkpoint();
    }
  }

  private void disturb() throws Exception {
    long until = now() + random.nextInt(20_000);
    if (scenario.has(Trouble.BACK_PRESSURE) && random.nextInt(150) == 0) {
      if (random.nextBoolean()) {
        sources.get(random.nextInt(sources.size())).blockedUntil = until;
      } else {
        states.get(random.nextInt(states.size())).block(random, until);
      }
    }
    if (scenario.has(Trouble.BROKER_OUTAGES) && random.nextInt(400) == 0) {
      brokerDownUntil = until;
    }
    if (scenario.has(Trouble.RESTARTS) && random.nextInt(150) == 0) {
      restart();
    }
  }

  private void assignNewPartitions() {
    for (int source = 0; source < 2; source++) {
      for (int partition = 0; partition < pipeline.logs.get(source).size(); partition++) {
        Long start = pipeline.logStarts.get(source).get(partition);
        if (random.nextInt(start == null ? 30 : 3) == 0 && assigned.get(source).add(partition)) {
          anyReader(source)
              .assign(partition, start == null ? KafkaPartitionSplit.EARLIEST_OFFSET : start);
        }
      }
    }
  }

  private void receive() throws Exception {
    for (StateTask task : states) {
      task.receive(random, now());
    }
  }

  /** Asks for a running total. The request's id is the time at which it was made. */
  private void ask() {
    String key = scenario.keyed ? "k" + random.nextInt(4) : null;
    PendingRequest pending =
        new PendingRequest(random.nextLong(), Long.toString(now()), key, null, List.of());
    sources.forEach(
        task ->
            task.take(
                new MemberOutput(2, new RequestBatch(List.of(pending), List.of(), List.of()))));
  }

  void checkpoint() throws Exception {
    checkpoints++;
    List<Map<Integer, byte[]>> splits = List.of(new TreeMap<>(), new TreeMap<>());
    List<OperatorSubtaskState> ingests = new ArrayList<>();
    for (SourceTask task : sources) {
      task.ingest.prepareSnapshotPreBarrier(checkpoints);
      task.preFold.prepareSnapshotPreBarrier(checkpoints);
      for (int source = 0; source < 2; source++) {
        splits.get(source).putAll(task.readers.get(source).snapshot());
      }
      ingests.add(task.ingest.snapshot(checkpoints, now()));
    }
    receive();
    List<OperatorSubtaskState> kept = new ArrayList<>();
    for (StateTask task : states) {
      task.harness.prepareSnapshotPreBarrier(checkpoints);
      kept.add(task.harness.snapshot(checkpoints, now()));
    }
    checkpoint = new Checkpoint(sources.size(), splits, together(ingests), together(kept));
    committed.reports().addAll(uncommitted.reports());
    committed.rejected().addAll(uncommitted.rejected());
    uncommitted = new Results();
  }

  private static OperatorSubtaskState together(List<OperatorSubtaskState> states) throws Exception {
    return AbstractStreamOperatorTestHarness.repackageState(
        states.toArray(OperatorSubtaskState[]::new));
  }

  /** Ends the input as a bounded run does, which closes every window. */
  void finish() throws Exception {
    for (SourceTask task : sources) {
      task.take(new MemberOutput(0, null));
      task.take(new MemberOutput(1, null));
      task.ingest.getOperator().finish();
      task.preFold.getOperator().finish();
    }
    checkpoint();
  }

  void emit(Report report) {
    if (report.requestId() == null) {
      uncommitted.reports().add(new Emitted(report, now()));
    } else {
      answers.add(new Emitted(report, Long.parseLong(report.requestId())));
    }
  }

  private long now() {
    return clock.absoluteTimeMillis();
  }

  @Override
  public void close() throws Exception {
    IOUtils.closeAll(sources);
    IOUtils.closeAll(states);
    sources.clear();
    states.clear();
  }
}
