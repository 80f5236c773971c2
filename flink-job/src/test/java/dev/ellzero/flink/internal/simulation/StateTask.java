package dev.ellzero.flink.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.DecodeFunction;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.state.FiredSketch;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.state.SketchStateOperator;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.apache.flink.runtime.state.KeyGroupRangeAssignment;
import org.apache.flink.streaming.api.operators.StreamMap;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.KeyedTwoInputStreamOperatorTestHarness;
import org.apache.flink.streaming.util.OneInputStreamOperatorTestHarness;
import org.apache.flink.util.function.ThrowingRunnable;

/** One subtask of the keyed state, with its input channels and the decoder behind it. */
final class StateTask implements AutoCloseable {
  static final int MAX_PARALLELISM = 16;

  final KeyedTwoInputStreamOperatorTestHarness<String, PreFoldOutput, PreFoldOutput, FiredSketch>
      harness;
  private final OneInputStreamOperatorTestHarness<FiredSketch, Report> decoder;
  private final int senders;

  /** The keyed channels by sender, then the broadcast ones. Each holds bytes and watermarks. */
  private final List<Deque<Object>> channels = new ArrayList<>();

  private final long[] watermarks;
  private final long[] blockedUntil;

  StateTask(SimulatedJob job, int index, int parallelism) throws Exception {
    SketchSpec spec = job.scenario.plan.spec();
    senders = parallelism;
    watermarks = new long[2 * senders];
    blockedUntil = new long[2 * senders];
    Arrays.fill(watermarks, Long.MIN_VALUE);
    IntStream.range(0, 2 * senders).forEach(channel -> channels.add(new ArrayDeque<>()));
    DecodeFunction decode = new DecodeFunction(spec, Scenario.SOURCES);
    decoder = new OneInputStreamOperatorTestHarness<>(new StreamMap<>(decode));
    decoder.open();
    harness =
        new KeyedTwoInputStreamOperatorTestHarness<>(
            new SketchStateOperator(spec, job.scenario.triggers(), Scenario.SOURCES, Map.of()),
            sent -> FlinkKeys.of(sent.key()),
            null,
            Types.STRING,
            MAX_PARALLELISM,
            parallelism,
            index);
    FiredSketch.Bytes codec = new FiredSketch.Bytes();
    harness.setOutputCreator(
        unused ->
            new Wire<>(
                snapshot -> job.emit(decode.map(read(codec, write(codec, snapshot)))),
                (tag, value) -> {
                  assertThat(tag)
                      .as("a side output of the state: %s", value)
                      .isEqualTo(SketchStateOperator.ANSWERS);
                  job.emit(decode.map((FiredSketch) value));
                },
                watermark -> {}));
  }

  static int ownerOf(String key, int parallelism) {
    return KeyGroupRangeAssignment.assignKeyToParallelOperator(
        FlinkKeys.of(key), MAX_PARALLELISM, parallelism);
  }

  void send(int input, int sender, Object element) {
    channels
        .get(input * senders + sender)
        .add(
            element instanceof PreFoldOutput sent
                ? write(new PreFoldOutput.Bytes(), sent)
                : element);
  }

  void block(Random random, long until) {
    blockedUntil[random.nextInt(blockedUntil.length)] = until;
  }

  boolean isBlocked(long now) {
    return Arrays.stream(blockedUntil).anyMatch(until -> until > now);
  }

  /** Empties the channels that are not blocked, in a random order. */
  void receive(Random random, long now) throws Exception {
    harness.setProcessingTime(now);
    while (true) {
      int[] ready =
          IntStream.range(0, channels.size())
              .filter(channel -> blockedUntil[channel] <= now && !channels.get(channel).isEmpty())
              .toArray();
      if (ready.length == 0) {
        return;
      }
      take(ready[random.nextInt(ready.length)]);
    }
  }

  private void take(int channel) throws Exception {
    boolean keyed = channel < senders;
    Object element = channels.get(channel).remove();
    if (element instanceof Long watermark) {
      watermarks[channel] = watermark;
      int first = keyed ? 0 : senders;
      Watermark least =
          new Watermark(Arrays.stream(watermarks, first, first + senders).min().orElseThrow());
      if (keyed) {
        harness.processWatermark1(least);
      } else {
        harness.processWatermark2(least);
      }
    } else if (keyed) {
      harness.processElement1(
          new StreamRecord<>(read(new PreFoldOutput.Bytes(), (byte[]) element)));
    } else {
      harness.processElement2(
          new StreamRecord<>(read(new PreFoldOutput.Bytes(), (byte[]) element)));
    }
  }

  private static <T> byte[] write(Codec<T> codec, T value) {
    DataOutputSerializer out = new DataOutputSerializer(256);
    ThrowingRunnable.unchecked(() -> codec.write(value, out)).run();
    return out.getCopyOfBuffer();
  }

  private static <T> T read(Codec<T> codec, byte[] bytes) throws IOException {
    return codec.read(new DataInputDeserializer(bytes));
  }

  @Override
  public void close() throws Exception {
    harness.close();
    decoder.close();
  }
}
