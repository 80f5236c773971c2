package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class PlainSketchTest {
  private static final int RANGE = 50_000;

  private static PlainSpec.Builder builder(int capacity) {
    return PlainSpec.builder(capacity).idRange(RANGE).scale(0);
  }

  private static Map<Integer, Long> fill(PlainSketch sketch, int count, long max, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Map<Integer, Long> sums = new HashMap<>();
    for (int id : random.ints(0, sketch.spec().idRange()).distinct().limit(count).toArray()) {
      sums.put(id, 1 + random.nextLong(max));
      sketch.update(id, sums.get(id));
    }
    return sums;
  }

  private static Map<Integer, Long> sums(Decoded decoded) {
    return decoded.entries().stream()
        .collect(Collectors.toMap(e -> Integer.valueOf(e.id()), e -> e.value().longValueExact()));
  }

  @Test
  void theExampleOfTheManualRuns() {
    PlainSpec spec =
        PlainSpec.builder(1_000)
            .idRange(1_000_000)
            .decoder(Decoder.of(Algorithm.SERIAL_L0))
            .build();
    PlainSketch sketch = spec.newSketch();
    sketch.update(41, 3);
    sketch.update(7, new BigDecimal("-19.99"));
    sketch.update(41, -3);
    Decoded decoded = sketch.decode();
    assertThat(decoded.status()).isEqualTo(Status.EXACT);
    assertThat(decoded.entries())
        .containsExactly(new Entry("7", new BigDecimal("-19.99"), null, false));
  }

  @ParameterizedTest
  @MethodSource("dev.ellzero.sketch.SolverTest#decoders")
  void theDefaultRowsHoldAnAuditAtCapacity(Decoder decoder) {
    for (int capacity : new int[] {1, 10, 300}) {
      for (int seed = 0; seed < 6; seed++) {
        PlainSketch sketch = builder(capacity).decoder(decoder).seed(seed).build().newSketch();
        Map<Integer, Long> exact = fill(sketch, capacity, seed % 2 == 0 ? 1 : 1000, seed);
        byte[] before = sketch.toBytes();
        Decoded decoded = sketch.decode();
        assertThat(decoded.status()).isEqualTo(Status.EXACT);
        assertThat(sums(decoded)).isEqualTo(exact);
        assertThat(sketch.toBytes()).isEqualTo(before);
      }
    }
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource
  void theDefaultRowsHoldRunsOfIdsInTheDefaultRange(Algorithm algorithm) {
    for (int seed = 0; seed < 10; seed++) {
      PlainSketch sketch =
          PlainSpec.builder(1000).decoder(Decoder.of(algorithm)).seed(seed).build().newSketch();
      Map<Integer, Long> exact = new HashMap<>();
      for (int i = 0; i < 1000; i++) {
        sketch.update(i << seed, 1);
        exact.put(i << seed, 1L);
      }
      assertThat(sums(sketch.decode())).isEqualTo(exact);
    }
  }

  @ParameterizedTest
  @EnumSource
  void pastCapacityItIsRightOrListsNothingAndNamesACapacity(Algorithm algorithm) {
    int partial = 0;
    for (int count = 30; count <= 30_000; count *= 3) {
      PlainSketch sketch = builder(20).decoder(Decoder.of(algorithm)).build().newSketch();
      Map<Integer, Long> exact = fill(sketch, count, 2, count);
      Decoded decoded = sketch.decode();
      if (decoded.status() == Status.EXACT) {
        assertThat(sums(decoded)).isEqualTo(exact);
        continue;
      }
      partial++;
      assertThat(decoded.status()).isEqualTo(Status.PARTIAL);
      assertThat(decoded.entries()).isEmpty();
      assertThat(decoded.estimatedSupport()).isBetween(count * 2L / 3, count * 3L / 2);
      assertThat(decoded.suggestedCapacity()).isGreaterThanOrEqualTo(count);
    }
    assertThat(partial).isGreaterThanOrEqualTo(3);
  }

  @Test
  void aWrongXThatFitsTheRowsIsNotExact() {
    ExpanderMatrix twins = ExpanderMatrix.of(6, 3, new int[] {0, 1, 2, 0, 1, 2, 3, 4, 5});
    for (boolean scaled : new boolean[] {false, true}) {
      PlainSketch sketch =
          PlainSpec.builder(2)
              .matrix(twins)
              .decoder(Decoder.of(Algorithm.SERIAL_L0))
              .scaledColumns(scaled)
              .build()
              .newSketch();
      sketch.update(1, 5);
      assertThat(sketch.decode().status()).isEqualTo(Status.FAILED);
      assertThat(sketch.decode().entries()).isEmpty();
      sketch.update(0, -5);
      assertThat(sketch.decode().status()).isNotEqualTo(Status.EXACT);
    }
  }

  @Test
  void aSumThatWrapsIsFailed() {
    for (long tolerance : new long[] {0, 10}) {
      PlainSketch sketch = builder(5).tolerance(tolerance).build().newSketch();
      sketch.update(3, 1000);
      for (int i = 0; i < 32; i++) {
        sketch.update(3, 1L << 59);
      }
      assertThat(sketch.decode().status()).isEqualTo(Status.FAILED);
      for (int i = 0; i < 32; i++) {
        sketch.update(3, -(1L << 59));
      }
      assertThat(sums(sketch.decode())).isEqualTo(Map.of(3, 1000L));
    }
  }

  @ParameterizedTest
  @EnumSource
  void underAToleranceTinySumsGiveBoundsThatHold(Algorithm algorithm) {
    PlainSketch sketch =
        builder(50).decoder(Decoder.of(algorithm)).tolerance(100).build().newSketch();
    Map<Integer, Long> heavy = fill(sketch, 50, 1L << 40, 1);
    assertThat(sketch.decode().status()).isEqualTo(Status.EXACT);
    Map<Integer, Long> exact = new HashMap<>(heavy);
    fill(sketch, 2000, 2, 2).forEach((id, value) -> exact.merge(id, value, Long::sum));

    Decoded decoded = sketch.decode();
    assertThat(decoded.status()).isEqualTo(Status.APPROXIMATE);
    assertThat(sums(decoded).keySet()).isEqualTo(heavy.keySet());
    for (Entry entry : decoded.entries()) {
      BigDecimal truth = BigDecimal.valueOf(exact.get(Integer.valueOf(entry.id())));
      assertThat(entry.error()).isBetween(entry.value().subtract(truth).abs(), new BigDecimal(500));
    }
    assertThat(decoded.missedBelow()).isGreaterThanOrEqualTo(new BigDecimal(2));
  }

  @Test
  void anyOrderSplitAndMergeGivesTheSameBytes() {
    Random random = new Random(7);
    PlainSpec spec = builder(100).build();
    for (int count : new int[] {0, 3, 40, 3000}) {
      List<int[]> updates = new ArrayList<>();
      PlainSketch whole = spec.newSketch();
      for (int i = 0; i < count; i++) {
        updates.add(new int[] {random.nextInt(RANGE), random.nextInt(9) - 4});
        whole.update(updates.get(i)[0], updates.get(i)[1]);
      }
      Collections.shuffle(updates, random);
      PlainSketch plus = spec.newSketch();
      PlainSketch minus = spec.newSketch();
      for (int[] update : updates) {
        boolean negated = random.nextInt(10) == 0;
        (negated ? minus : plus).update(update[0], negated ? -update[1] : update[1]);
      }
      plus.subtract(Sketch.fromBytes(minus.toCompactBytes()));
      PlainSketch passing = spec.newSketch();
      fill(passing, 5000, 1L << 50, 8);
      plus.merge(passing);
      plus.subtract(passing);
      assertThat(plus.toBytes()).isEqualTo(whole.toBytes());

      whole.merge(whole);
      whole.subtract(plus);
      assertThat(whole.toBytes()).isEqualTo(plus.toBytes());
      whole.subtract(whole);
      assertThat(whole.toBytes()).isEqualTo(spec.newSketch().toBytes());
      assertThat(whole.decode())
          .isEqualTo(new Decoded(Status.EXACT, List.of(), 0, null, null, null));
    }
  }

  @Test
  void aFewIdsTakeLittleRoomHoweverManyPassedThrough() {
    PlainSketch sketch = PlainSpec.builder(1000).build().newSketch();
    for (int id = 0; id < 100_000; id++) {
      sketch.update(id, 1);
      if (id >= 10) {
        sketch.update(id - 10, -1);
      }
    }
    assertThat(sketch.heapBytes()).isLessThan(4000);
    assertThat(sketch.toCompactBytes().length).isLessThan(1100);
    fill(sketch, 100_000, 1000, 9);
    assertThat((long) sketch.toBytes().length).isEqualTo(sketch.spec().maxBytes());
  }

  @Test
  void refusesAnIdOutsideTheRangeAndStaysAsItWas() {
    PlainSketch sketch = builder(5).build().newSketch();
    for (long id : new long[] {-1, RANGE, 1L << 32}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> sketch.update(id, 1))
          .withMessageContainingAll("id " + id, "0 to 49999");
    }
    assertThat(sketch.toBytes()).isEqualTo(sketch.spec().newSketch().toBytes());
  }

  @Test
  void refusesToMergeAnotherSpecAndNamesTheParameter() {
    Map<String, UnaryOperator<PlainSpec.Builder>> changes =
        Map.of(
            "seed", b -> b.seed(9),
            "scale", b -> b.scale(1),
            "rows", b -> b.rows(701),
            "degree", b -> b.degree(5),
            "id-range", b -> b.idRange(9),
            "decoder", b -> b.decoder(Decoder.of(Algorithm.ER)),
            "scaled-columns", b -> b.scaledColumns(false),
            "tolerance", b -> b.tolerance(1));
    PlainSketch sketch = builder(5).rows(700).build().newSketch();
    changes.forEach(
        (name, change) ->
            assertThatIllegalArgumentException()
                .isThrownBy(
                    () -> sketch.merge(change.apply(builder(5).rows(700)).build().newSketch()))
                .withMessageContaining(name + " ("));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> sketch.merge(LocatedSpec.builder(5).build().newSketch()))
        .withMessageContaining("layout");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder(5).decoder(Decoder.of(Algorithm.SMP)).scaledColumns(true).build())
        .withMessageContaining("turn column scaling off");
  }
}
