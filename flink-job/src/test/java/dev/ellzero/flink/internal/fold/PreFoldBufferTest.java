package dev.ellzero.flink.internal.fold;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Updates;
import dev.ellzero.flink.internal.source.FoldInput;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.PlainSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PreFoldBufferTest {
  private static final SketchSpec SPEC = LocatedSpec.builder(1_000).idType(IdType.LONG).build();
  private static final Triggers SLIDING =
      new Triggers(
          new Windows(
              Duration.ofSeconds(60), Duration.ofSeconds(1), false, Duration.ZERO, Duration.ZERO),
          false,
          0,
          false,
          1_000);

  /** In the tests' heap of 2 GB, that makes a budget of 64 MB. */
  private static final int SLOTS = 8;

  private final List<PreFoldOutput.Partial> sent = new ArrayList<>();
  private final PreFoldBuffer partials =
      new PreFoldBuffer(
          SPEC, SLIDING, 2, SLOTS, output -> sent.add((PreFoldOutput.Partial) output));
  private final Id id = new Id();

  private void add(String key, long time, Id update, long units) {
    partials.add(0, key, time, update, units);
  }

  static Stream<SketchSpec> specs() {
    return Stream.of(
        LocatedSpec.builder(50).idType(IdType.LONG).build(),
        LocatedSpec.builder(50).idType(IdType.LONG).top(3).build(),
        LocatedSpec.builder(50).idType(IdType.TEXT).build(),
        PlainSpec.builder(50).idRange(5_000).build());
  }

  @ParameterizedTest
  @MethodSource("specs")
  void whatIsSentAddsUpToWhatEachKeyAndPaneTook(SketchSpec spec) {
    Map<String, CountedSketch> got = new HashMap<>();
    Map<String, CountedSketch> expected = new HashMap<>();
    PreFoldBuffer subject =
        new PreFoldBuffer(
            spec,
            SLIDING,
            2,
            SLOTS,
            output -> {
              PreFoldOutput.Partial partial = shipped(output);
              assertThat(partial.counted().updates()).isPositive();
              got.computeIfAbsent(
                      partial.key() + " " + partial.pane(), name -> CountedSketch.empty(spec))
                  .merge(partial.counted(), spec);
            });
    Random random = new Random(7);
    UpdateBatch batch = new UpdateBatch();
    int source = 0;
    for (int i = 0; i < 200_000; i++) {
      // Keys come and go, and at times there is none.
      String key = i / 5_000 % 8 == 3 ? null : skewedKey(random);
      long pane = 1_000L * (i / 80_000 + (i / 3_000 % 2 == 0 ? 0 : random.nextInt(2)));
      long units = random.nextLong() >> random.nextInt(24, 64);
      id.parse(spec.idType(), Integer.toString(random.nextInt(5_000)));
      Update update = batch.append();
      update.id.set(id);
      update.units = units;
      update.time = pane + i % 1_000;
      // A hash code is a hint, so a wrong one must change nothing.
      update.setKey(key, i % 5 == 0 ? 0 : Objects.hashCode(key));
      Sketch one = spec.newSketch();
      one.add(id, units);
      String name = key + " " + pane;
      long[] counts = new long[2 * SourceCounts.WIDTH];
      SourceCounts.countUpdate(counts, source * SourceCounts.WIDTH, units);
      expected
          .computeIfAbsent(name, absent -> CountedSketch.empty(spec))
          .merge(new CountedSketch(one, 1, new SourceCounts(counts)), spec);
      if (i % 9_001 != 0 && i % 2_500 != 2_499 && random.nextInt(150) > 0) {
        continue;
      }
      int cut = random.nextInt(batch.size());
      subject.addAll(source, batch, 0, cut);
      subject.addAll(source, batch, cut, batch.size());
      batch.clear();
      source = 1 - source;
      if (i % 9_001 == 0) {
        subject.flush(key);
        assertSame(got.get(name), expected.get(name), spec);
      } else if (i % 70_000 == 69_999) {
        subject.close(i / 70_000 * 1_000 + 999);
      } else if (i % 2_500 == 2_499) {
        subject.flushAndContinue();
        assertSame(got.get(name), expected.get(name), spec);
      }
    }
    subject.flush();
    assertThat(subject.bytes()).isZero();
    assertThat(got.keySet()).isEqualTo(expected.keySet());
    expected.forEach((name, counted) -> assertSame(got.get(name), counted, spec));
  }

  private static PreFoldOutput.Partial shipped(PreFoldOutput output) {
    try {
      DataOutputSerializer bytes = new DataOutputSerializer(64);
      new PreFoldOutput.Bytes().write(output, bytes);
      return (PreFoldOutput.Partial)
          new PreFoldOutput.Bytes().read(new DataInputDeserializer(bytes.getCopyOfBuffer()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns null or one of 255 keys, many of which share a hash code, as "Aa" and "BB" do. */
  private static String skewedKey(Random random) {
    int rank = (int) Math.pow(257, random.nextDouble()) - 1;
    return rank == 1 ? null : Integer.toBinaryString(rank).replace("0", "Aa").replace("1", "BB");
  }

  private static void assertSame(CountedSketch got, CountedSketch expected, SketchSpec spec) {
    assertThat(got.updates()).isEqualTo(expected.updates());
    for (int source = 0; source < 2; source++) {
      assertThat(got.bySource().updates(source)).isEqualTo(expected.bySource().updates(source));
      assertThat(got.bySource().units(source)).isEqualTo(expected.bySource().units(source));
    }
    assertThat(Arrays.mismatch(got.sketch(spec).toBytes(), expected.sketch(spec).toBytes()))
        .isEqualTo(-1);
  }

  @Test
  void aBusyKeysSketchIsKeptOverAFlushUntilTheKeyFallsQuiet() {
    for (int round = 0; round < 2; round++) {
      for (int i = 0; i < 5_000; i++) {
        add("k", 0, id.setLong(i), round == 0 ? 10_000 : i == 7 ? 0 : -10_000);
      }
      partials.flushAndContinue();
      assertThat(partials.bytes()).isGreaterThan(SPEC.maxBytes());
    }
    partials.flushAndContinue();

    assertThat(partials.bytes()).isZero();
    assertThat(sent).hasSize(2);
    // The first was not serialized when it was sent, and is still whole.
    CountedSketch sum = sent.get(0).counted();
    sum.merge(sent.get(1).counted(), SPEC);
    assertThat(sum.updates()).isEqualTo(10_000);
    assertThat(sum.sketch(SPEC).decode().entries())
        .map(entry -> entry.id() + " " + entry.value().longValueExact())
        .containsExactly("7 1");
  }

  @Test
  void fullQueuesAreFoldedAndSmallSketchesStay() {
    String[] keys = IntStream.range(0, 2_000).mapToObj(i -> "key" + i).toArray(String[]::new);
    int each = 1_100;
    for (int i = 0; i < each * keys.length; i++) {
      add(keys[i % keys.length], 0, id.setLong(i % keys.length), 10_000);
    }
    assertThat(sent).isEmpty();
    partials.flush();
    assertThat(sent).hasSameSizeAs(keys);
    for (PreFoldOutput.Partial partial : sent) {
      assertThat(partial.counted().sketch(SPEC).decode().entries())
          .map(entry -> "key" + entry.id() + " " + entry.value().longValueExact())
          .containsExactly(partial.key() + " " + each);
    }
  }

  @Test
  void fullQueuesThatMakeLargeSketchesAreSentOn() {
    String[] keys = IntStream.range(0, 2_000).mapToObj(i -> "key" + i).toArray(String[]::new);
    int updates = 2_200_000;
    for (int i = 0; i < updates; i++) {
      add(keys[i % keys.length], 0, id.setLong(i), 1);
    }
    assertThat(sent).hasSameSizeAs(keys);
    partials.flush();
    assertThat(sent.stream().mapToLong(partial -> partial.counted().updates()).sum())
        .isEqualTo(updates);
    assertThat(partials.bytes()).isZero();
  }

  @Test
  void aKeyThatIsNotTextOrIsTooLongIsRefusedAndLeavesNothing() {
    List<String> reasons = new ArrayList<>();
    Updates collector =
        new UpdateCollector(
            SPEC,
            SLIDING.windows(),
            new PreFoldOperator.Input<FoldInput>("plus 1", 1, same -> same, 0, 1, 2),
            partials,
            new NoticeBuffer(SLIDING.windows()),
            (cause, reason) -> reasons.add(reason));
    collector.key("a" + Character.MIN_SURROGATE).add(7, 1);
    collector.key("k".repeat(4_097)).add(7, 1);
    partials.flush();

    assertThat(reasons)
        .satisfiesExactly(
            first -> assertThat(first).contains("surrogate"),
            second -> assertThat(second).contains("4,096"));
    assertThat(sent).isEmpty();
  }

  @Test
  void aSourcesSumMayOutgrowALong() {
    BigInteger expected = BigInteger.ZERO;
    Random random = new Random(1);
    CountedSketch total = CountedSketch.empty(SPEC);
    for (int i = 0; i < 2_000; i++) {
      long units = (i < 600 ? 1 : -1) * (FixedPoint.MAX_UNITS - random.nextInt(1_000));
      add("k", 0, id.setLong(i), units);
      expected = expected.add(BigInteger.valueOf(units));
      if (i % 50 == 49) {
        partials.flush();
        total.merge(sent.remove(0).counted(), SPEC);
        assertThat(total.bySource().units(0)).isEqualTo(expected);
      }
    }
  }

  @Test
  void aFloodOfLateRecordsOpensNoPanes() {
    for (long pane = 0; pane < 5_000; pane++) {
      partials.reject(1, "k", pane * 1_000, false);
    }
    assertThat(sent)
        .hasSize(5_000)
        .allMatch(partial -> partial.counted().bySource().rejected(1) == 1);
  }

  @Test
  void anUpdateIsFoldedOnceThoughSixtyWindowsHoldIt() {
    add("k", 1_500, id.setLong(7), 1);
    partials.close(1_998);
    assertThat(sent).isEmpty();
    partials.close(1_999);
    partials.flush();
    assertThat(sent).singleElement().extracting(PreFoldOutput.Partial::pane).isEqualTo(1_000L);
  }

  @Test
  void aFullBudgetSendsEverythingOnAndLosesNothing() {
    int updates = 1_000_000;
    for (int i = 0; i < updates; i++) {
      add("key" + i, 0, id.setLong(i), 1);
    }
    assertThat(sent).isNotEmpty();
    partials.flush();
    assertThat(sent.stream().mapToLong(partial -> partial.counted().updates()).sum())
        .isEqualTo(updates);
  }

  @Test
  void foldingIntoKnownKeysAndPanesAllocatesNothing() {
    String[] keys = {"a", "b", null};
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = 0;
    for (int round = 0; round < 2; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 500_000; i++) {
        add(keys[i % 3], 1_700_000_000_000L + i % 5 * 1_000, id.setLong(i), 1);
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertThat(allocated).as("bytes for 500,000 updates").isLessThan(10_000);
  }
}
