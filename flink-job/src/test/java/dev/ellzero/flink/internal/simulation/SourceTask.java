package dev.ellzero.flink.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.fold.PreFoldOperator;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.flink.internal.source.merge.MemberOutput;
import dev.ellzero.flink.internal.source.reader.ReaderSettings;
import dev.ellzero.flink.internal.source.reader.SimulatedReader;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.runtime.operators.testutils.MockEnvironment;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.apache.flink.util.function.ThrowingRunnable;

/** One subtask of the first chain: the readers, the ingest operator and the pre-fold. */
final class SourceTask implements AutoCloseable {
  final List<SimulatedReader> readers = new ArrayList<>();
  final OneInputStreamOperatorTestHarness<MemberOutput, FoldInput> ingest;
  final OneInputStreamOperatorTestHarness<FoldInput, PreFoldOutput> preFold;
  private final List<MockEnvironment> environments = new ArrayList<>();
  long blockedUntil;

  SourceTask(SimulatedJob job, int index, List<StateTask> receivers) throws Exception {
    Scenario scenario = job.scenario;
    SketchSpec spec = scenario.plan.spec();
    ReaderSettings rules = new ReaderSettings(spec, scenario.windows, 86_400_000, 0);
    for (int source = 0; source < 2; source++) {
      readers.add(
          new SimulatedReader(
              scenario.plan.sources().get(source),
              rules,
              job.pipeline.logs.get(source),
              job.random,
              job.clock));
    }
    PreFoldOperator.Input<FoldInput> input =
        new PreFoldOperator.Input<>("plus 1", 1, same -> same, 0, 1, 2);
    preFold =
        new OneInputStreamOperatorTestHarness<>(
            new PreFoldOperator<>(spec, scenario.triggers(), input),
            environment(job, index, receivers.size()));
    preFold.setOutputCreator(
        unused ->
            new Wire<>(
                sent ->
                    receivers
                        .get(StateTask.ownerOf(sent.key(), receivers.size()))
                        .send(0, index, sent),
                (tag, value) -> {
                  assertThat(tag)
                      .as("a side output of the pre-fold")
                      .isEqualTo(PreFoldOperator.BROADCAST);
                  receivers.forEach(receiver -> receiver.send(1, index, value));
                },
                watermark -> {
                  for (StateTask receiver : receivers) {
                    receiver.send(0, index, watermark);
                    receiver.send(1, index, watermark);
                  }
                }));
    ingest =
        new OneInputStreamOperatorTestHarness<>(
            job.jobManager.ingest(scenario.ingest()), environment(job, index, receivers.size()));
    ingest.setOutputCreator(
        unused ->
            new Wire<>(
                value -> preFold.processElement(new StreamRecord<>(value)),
                (tag, value) -> {
                  if (value instanceof RejectedRecord rejected) {
                    job.uncommitted.rejected().add(rejected);
                  }
                },
                preFold::processWatermark));
  }

  private MockEnvironment environment(SimulatedJob job, int index, int parallelism)
      throws Exception {
    MockEnvironment environment =
        job.jobManager.environment(StateTask.MAX_PARALLELISM, parallelism, index);
    environments.add(environment);
    return environment;
  }

  void read() throws Exception {
    for (int source = 0; source < 2; source++) {
      int from = source;
      readers.get(source).poll(chunk -> take(new MemberOutput(from, chunk)));
    }
  }

  void take(MemberOutput received) {
    ThrowingRunnable.unchecked(() -> ingest.processElement(new StreamRecord<>(received))).run();
  }

  void setTime(long now) throws Exception {
    preFold.setProcessingTime(now);
    ingest.setProcessingTime(now);
  }

  /** Stops as a failure does: the harness's own close would let the operators finish. */
  @Override
  public void close() throws Exception {
    ingest.getOperator().close();
    preFold.getOperator().close();
    for (MockEnvironment environment : environments) {
      environment.close();
    }
  }
}
