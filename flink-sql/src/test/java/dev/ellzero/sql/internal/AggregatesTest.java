package dev.ellzero.sql.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.table.data.DecimalData;
import org.apache.flink.table.data.RowData;
import org.apache.flink.table.data.StringData;
import org.apache.flink.table.runtime.typeutils.RowDataSerializer;
import org.apache.flink.table.types.logical.RawType;
import org.apache.flink.util.InstantiationUtil;
import org.junit.jupiter.api.Test;

/** Calls the functions as Flink's generated code does. */
class AggregatesTest {
  private static final AccumulatorSerializer SERIALIZER = new AccumulatorSerializer();

  private final SketchFunction sketch = new SketchFunction(0, 45);
  private final MergeFunction merge = new MergeFunction();
  private final SubtractFunction subtract = new SubtractFunction();

  @Test
  void anyMixOfScalesRetractionsMergesAndRestoresGivesTheExactSums() throws IOException {
    for (int seed = 0; seed < 30; seed++) {
      Random random = new Random(seed);
      SketchAccumulator total = sketch.createAccumulator();
      Map<String, BigDecimal> exact = new HashMap<>();
      for (int part = 0; part < 5; part++) {
        SketchAccumulator local = sketch.createAccumulator();
        for (int rows = random.nextInt(1 + 4 * seed); rows > 0; rows--) {
          long id = random.nextInt(100);
          BigDecimal value = BigDecimal.valueOf(random.nextInt(1000), random.nextInt(3 * part + 1));
          if (random.nextBoolean()) {
            sketch.accumulate(local, id, decimal(value), 100);
            exact.merge(Long.toString(id), value, BigDecimal::add);
          } else {
            sketch.retract(local, id, decimal(value), 100);
            exact.merge(Long.toString(id), value.negate(), BigDecimal::add);
          }
        }
        sketch.merge(total, List.of(restored(local)));
        assertThat(sketch.getValue(restored(total))).isEqualTo(sketch.getValue(total));
      }
      exact.values().removeIf(sum -> sum.signum() == 0);
      byte[] bytes = sketch.getValue(total);
      List<Entry> entries = bytes == null ? List.of() : Sketch.fromBytes(bytes).decode().entries();
      assertThat(entries)
          .hasSameSizeAs(exact.keySet())
          .allSatisfy(
              entry -> assertThat(entry.value()).isEqualByComparingTo(exact.get(entry.id())));
    }
  }

  @Test
  void copiesAndMergedAccumulatorsShareNothing() {
    SketchAccumulator slice = sketch.createAccumulator();
    sketch.accumulate(slice, 1, 1);
    SketchAccumulator copy = SERIALIZER.copy(slice);
    SketchAccumulator window = sketch.createAccumulator();
    sketch.merge(window, List.of(slice, sketch.createAccumulator()));
    sketch.accumulate(window, 1, 10);
    sketch.accumulate(copy, 1, 100);

    assertThat(List.of(slice, window, copy))
        .extracting(sum -> entries(sketch.getValue(sum)))
        .containsExactly(List.of("1=1"), List.of("1=11"), List.of("1=101"));
  }

  @Test
  void theResultIsNullOnlyWhenNoRowAndNoSumIsLeft() {
    SketchAccumulator sum = sketch.createAccumulator();
    sketch.accumulate(sum, 1, 0);
    assertThat(entries(sketch.getValue(sum))).isEmpty();
    sketch.retract(sum, 1, 0);
    assertThat(sketch.getValue(sum)).isNull();

    sketch.accumulate(sum, 1, 5);
    sketch.retract(sum, 2, 4);
    assertThat(entries(sketch.getValue(sum))).containsExactly("1=5", "2=-4");
    sketch.resetAccumulator(sum);
    assertThat(sketch.getValue(sum)).isNull();
  }

  @Test
  void aSumThatMoreDecimalsPushOutOfRangeFails() {
    Decoded decoded =
        Sketch.fromBytes(subtract.eval(of(1, 1L << 59), of(2, decimal(new BigDecimal("0.01")))))
            .decode();

    assertThat(decoded.status()).isEqualTo(Status.FAILED);
  }

  @Test
  void longIdsWithOnePrefixStayApart() {
    StringData one = StringData.fromString("x".repeat(60) + 1);
    StringData two = StringData.fromString("x".repeat(60) + 2);

    assertThat(entries(subtract.eval(of(one, 1), of(one, 1)))).isEmpty();
    assertThat(entries(subtract.eval(of(one, 1), of(two, 1))))
        .hasSize(2)
        .allMatch(entry -> entry.matches("x{37}…\\p{XDigit}{16}=-?1"));
  }

  @Test
  void bytesThatSpellHexDifferFromTheBytesTheySpell() {
    assertThat(entries(subtract.eval(of(new byte[] {-1}, 2), of("\\xff".getBytes(UTF_8), 1))))
        .containsExactly("\\xff=2", "\\x5c786666=-1");
  }

  @Test
  void whatCannotBeCombinedIsRefusedByName() {
    assertThatThrownBy(() -> subtract.eval(of(7, 1), of(StringData.fromString("7"), 1)))
        .hasMessageContainingAll("ELLZERO_SUBTRACT", "id-type (long and text)", "CAST");

    SketchAccumulator sum = sketch.createAccumulator();
    sketch.accumulate(sum, 1, 1, 10);
    assertThatThrownBy(() -> sketch.accumulate(sum, 1, 1, 20))
        .hasMessageContainingAll("ELLZERO_SKETCH", "capacity (10 and 20)");
    assertThatThrownBy(() -> new SketchFunction(1, 45).retract(sum, 1, 1, 10))
        .hasMessageContaining("differ in seed");
    assertThatThrownBy(() -> merge.accumulate(sum, of(1, 1)))
        .hasMessageContainingAll("ELLZERO_MERGE", "capacity (10 and 1000)");
    assertThatThrownBy(() -> merge.accumulate(sum, new byte[0])).hasMessageContaining("corrupt");
    assertThatThrownBy(() -> new DecodeFunction().eval(new byte[] {1, 2, 3}))
        .hasMessageContainingAll("ELLZERO_DECODE", "corrupt");
  }

  @Test
  void argumentsThatDoNotFitAreNamed() {
    assertThatThrownBy(() -> of(7, decimal(new BigDecimal("12345678901.12345678"))))
        .hasMessage(
            "ELLZERO_SKETCH: the value 12345678901.12345678 of id \"7\" does not fit: with 8 decimals"
                + " the largest magnitude is 11529215046.06846975; CAST the values to fewer decimals");
    assertThatThrownBy(() -> of(7, decimal(new BigDecimal("1e-19"))))
        .hasMessageContainingAll("0.0000000000000000001", "at most 18 decimals");
    assertThatThrownBy(
            () ->
                sketch.accumulate(
                    sketch.createAccumulator(), 1, decimal(new BigDecimal("1e-9")), 100, 1))
        .hasMessageContaining("with top, values may have at most 8 decimals");
    assertThatThrownBy(() -> of(7, Long.MIN_VALUE)).hasMessageContaining("-9223372036854775808");

    List<Number> capacities = new ArrayList<>(List.of(0, (1L << 32) + 10));
    capacities.add(null);
    for (Number capacity : capacities) {
      assertThatThrownBy(() -> sketch.accumulate(sketch.createAccumulator(), 1, 1, capacity))
          .hasMessageContainingAll("capacity must be", "not " + capacity);
    }
  }

  /** The fixture is a serializer's snapshot and then rows of state, as a savepoint has them. */
  @Test
  void theFirstStateFormatStaysReadable() throws IOException {
    DataInputDeserializer in;
    try (InputStream fixture = getClass().getResourceAsStream("/state-v1.bin")) {
      in = new DataInputDeserializer(fixture.readAllBytes());
    }
    RowDataSerializer rows =
        new RowDataSerializer(new RawType<>(SketchAccumulator.class, SERIALIZER));
    TypeSerializerSnapshot<RowData> saved =
        TypeSerializerSnapshot.readVersionedSnapshot(in, getClass().getClassLoader());
    assertThat(rows.snapshotConfiguration().resolveSchemaCompatibility(saved).isCompatibleAsIs())
        .isTrue();

    List<SketchAccumulator> sums = new ArrayList<>();
    while (in.available() > 0) {
      sums.add(rows.deserialize(in).<SketchAccumulator>getRawValue(0).toObject(SERIALIZER));
    }
    assertThat(sums).extracting(SketchAccumulator::rows).containsExactly(0L, 1L, 2001L);
    assertThat(sketch.getValue(sums.get(0))).isNull();
    assertThat(entries(sketch.getValue(sums.get(1)))).containsExactly("a=1.5");
    sketch.accumulate(sums.get(2), 17, 1, 10);
    assertThat(entries(sketch.getValue(sums.get(2)))).containsExactly("17=6");
  }

  @Test
  void aNewerStateFormatIsRefused() {
    assertThatThrownBy(() -> SERIALIZER.deserialize(new DataInputDeserializer(new byte[] {2})))
        .hasMessageContaining("has version 2");
  }

  private byte[] of(Object id, Object value) {
    SketchAccumulator sum = sketch.createAccumulator();
    sketch.accumulate(sum, id, value);
    return sketch.getValue(sum);
  }

  private static List<String> entries(byte[] bytes) {
    Decoded decoded = Sketch.fromBytes(bytes).decode();
    assertThat(decoded.status()).isEqualTo(Status.EXACT);
    return decoded.entries().stream().map(entry -> entry.id() + "=" + entry.value()).toList();
  }

  private static DecimalData decimal(BigDecimal value) {
    return DecimalData.fromBigDecimal(
        value, Math.max(value.precision(), value.scale()), value.scale());
  }

  private static SketchAccumulator restored(SketchAccumulator sum) throws IOException {
    return InstantiationUtil.deserializeFromByteArray(
        SERIALIZER, InstantiationUtil.serializeToByteArray(SERIALIZER, sum));
  }
}
