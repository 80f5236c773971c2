package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class LocatedSketchTest {
  @ParameterizedTest
  @EnumSource(IdType.class)
  void recoversWhatIsLeftAfterMostIdsCancel(IdType type) {
    ExactSums exact = new ExactSums(LocatedSpec.builder(300).idType(type).build());
    Random opening = new Random(1);
    Random closing = new Random(1);
    exact.addRandom(5000, opening);
    for (int i = 0; i < 4700; i++) {
      exact.add(ExactSums.randomId(type, closing), -ExactSums.randomUnits(closing));
    }
    byte[] before = exact.sketch.toBytes();
    Decoded decoded = exact.decodeChecked();
    assertThat(decoded.status()).isEqualTo(Status.EXACT);
    assertThat(decoded.estimatedSupport()).isEqualTo(300);
    assertThat(exact.sketch.toBytes())
        .isEqualTo(before)
        .hasSize((int) exact.sketch.spec().maxBytes());
  }

  @Test
  void takesEveryLongAndOrdersEqualValuesById() {
    ExactSums exact = new ExactSums(LocatedSpec.builder(300).idType(IdType.LONG).build());
    List<Long> ids = new ArrayList<>(List.of(0L, Long.MIN_VALUE, Long.MAX_VALUE, (1L << 61) - 1));
    IntStream.range(0, 63).forEach(bit -> ids.addAll(List.of(1L << bit, -1L << bit)));
    ids.forEach(
        id -> exact.add(id.toString(), id % 3 == 0 ? FixedPoint.MAX_UNITS : -FixedPoint.MAX_UNITS));
    assertThat(exact.decodeChecked().entries())
        .map(entry -> Long.parseLong(entry.id()))
        .containsExactlyElementsOf(ids.stream().sorted().toList());
  }

  @Test
  void decodesALargeSketchOnSeveralThreads() {
    for (IdType type : List.of(IdType.LONG, IdType.UUID)) {
      ExactSums exact = new ExactSums(LocatedSpec.builder(40_000).idType(type).build());
      assertThat(exact.addRandom(40_000, new Random(1)).decodeChecked().status())
          .isEqualTo(Status.EXACT);
    }
  }

  @Property(seed = "1", tries = 60)
  void anyOrderSplitAndMergeGivesTheSameBytesAndDecode(@ForAll IdType type, @ForAll long seed) {
    Random random = new Random(seed);
    LocatedSpec spec =
        LocatedSpec.builder(1 + random.nextInt(300))
            .idType(type)
            .top(random.nextInt(4) / 3)
            .build();
    List<Id> ids = new ArrayList<>();
    for (int i = 1 << random.nextInt(12); i > 0; i--) {
      ids.add(new Id().parse(type, ExactSums.randomId(type, random)));
    }
    Sketch whole = spec.newSketch();
    List<Map.Entry<Id, Long>> updates = new ArrayList<>();
    for (int i = 0; i < 2 * ids.size(); i++) {
      long units = random.nextInt(4) == 0 ? ExactSums.randomUnits(random) : random.nextInt(3) - 1;
      updates.add(Map.entry(ids.get(random.nextInt(ids.size())), units));
      whole.addUnits(updates.get(i).getKey(), units);
    }
    Collections.shuffle(updates, random);
    Sketch total = spec.newSketch();
    for (int from = 0, to; from < updates.size(); from = to) {
      to = random.nextInt(from, updates.size()) + 1;
      int sign = random.nextBoolean() ? 1 : -1;
      Sketch part = spec.newSketch();
      updates
          .subList(from, to)
          .forEach(update -> part.addUnits(update.getKey(), sign * update.getValue()));
      Sketch sent =
          List.of(part, part.copy(), spec.read(part.toBytes()), spec.read(part.toCompactBytes()))
              .get(random.nextInt(4));
      if (sign > 0) {
        total.merge(sent);
      } else {
        total.subtract(sent);
      }
      assertThat(Arrays.equals(sent.toBytes(), part.toBytes())).isTrue();
    }
    assertThat(Arrays.equals(total.toBytes(), whole.toBytes())).isTrue();
    assertThat(total.decode()).isEqualTo(whole.decode());
  }

  @Test
  void aSmallSketchStallsExactlyWhenItsCountersWould() {
    Set<Status> seen = new HashSet<>();
    for (int seed = 0; seed < 300; seed++) {
      ExactSums exact =
          new ExactSums(LocatedSpec.builder(1).idType(IdType.LONG).seed(seed).build());
      seen.add(exact.addRandom(45, new Random(seed)).decodeChecked().status());
      assertThat(exact.sketch.toCompactBytes().length).isLessThan(1000);
    }
    assertThat(seen).containsExactlyInAnyOrder(Status.EXACT, Status.PARTIAL);
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 900})
  void copiesAndMergedSketchesAreIndependent(int ids) {
    LocatedSpec spec = LocatedSpec.builder(1000).idType(IdType.LONG).build();
    ExactSums exact = new ExactSums(spec).addRandom(ids, new Random(1));
    Sketch merged = spec.newSketch();
    merged.merge(exact.sketch);
    Sketch copy = exact.sketch.copy();
    merged.update(1, 1);
    copy.merge(copy);
    copy.subtract(exact.sketch);
    assertThat(copy.decode()).isEqualTo(exact.decodeChecked());
    copy.subtract(copy);
    assertThat(copy.toBytes()).isEqualTo(spec.newSketch().toBytes());
  }

  @Test
  void twoThreadsMayReadAtOnce() {
    LocatedSpec spec = LocatedSpec.builder(10).idType(IdType.LONG).build();
    Sketch shared = spec.newSketch();
    Sketch alone = spec.newSketch();
    for (int round = 0; round < 500; round++) {
      for (int id = 0; id < 500; id++) {
        shared.update(id, 1);
        alone.update(id, 1);
      }
      CompletableFuture<byte[]> other = CompletableFuture.supplyAsync(shared::toBytes);
      byte[] expected = alone.toBytes();
      assertThat(Arrays.equals(shared.copy().toBytes(), expected)).isTrue();
      assertThat(Arrays.equals(other.join(), expected)).isTrue();
    }
  }

  /** Many updates at once reach the heavy block bucket by bucket, and a few one by one. */
  @ParameterizedTest
  @CsvSource({"LONG, 45, 100", "LONG, 45, 1000", "TEXT, 9, 100", "TEXT, 255, 40"})
  void smallMergesGiveTheSameBytesAsOneStreamAndKeepNoBuffer(IdType type, int width, int top) {
    LocatedSpec spec = LocatedSpec.builder(100).idType(type).idBytes(width).top(top).build();
    Sketch whole = Sketch.fromBytes(spec.newSketch().toBytes());
    Sketch merged = spec.newSketch();
    Random random = new Random(3);
    for (int part = 0; part < 2_200; part++) {
      Sketch few = spec.newSketch();
      for (int i = 0; i < top / 10; i++) {
        Id id = new Id().parse(type, ExactSums.randomId(type, random));
        long units = ExactSums.randomUnits(random);
        few.addUnits(id, units);
        whole.addUnits(id, units);
      }
      merged.merge(few);
    }
    assertThat(Arrays.mismatch(merged.toBytes(), whole.toBytes())).isEqualTo(-1);
    assertThat(merged.heapBytes()).isEqualTo(Sketch.fromBytes(merged.toBytes()).heapBytes());
  }

  @Test
  void aFullSketchOfTextRefusesALongId() {
    Sketch sketch =
        new ExactSums(LocatedSpec.builder(10).build()).addRandom(2000, new Random(1)).sketch;
    byte[] before = sketch.toBytes();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> sketch.addUnits(Id.of(1), 1))
        .withMessageContaining("id-type is text");
    assertThat(sketch.toBytes()).isEqualTo(before);
  }

  @Test
  void staysSmallWhileFewIdsAreOpen() {
    Sketch sketch = LocatedSpec.builder(1000).idType(IdType.LONG).top(100).build().newSketch();
    for (int id = 0; id < 100_000; id++) {
      sketch.update(id + 10, 1);
      sketch.update(id, id < 10 ? 0 : -1);
    }
    assertThat(sketch.decode().entries()).map(Entry::id).hasSize(10).startsWith("100000");
    assertThat(sketch.heapBytes()).isLessThan(400);
    assertThat(sketch.toCompactBytes().length).isLessThan(200);
  }

  @Test
  @SuppressWarnings("deprecation") // The released name must keep working.
  void theDeprecatedAddStillTakesUnits() {
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    sketch.add(Id.of("42"), 1);
    assertThat(sketch.decode().entries())
        .containsExactly(new Entry("42", new BigDecimal("0.0001"), null, false));
  }

  @Test
  void updateTakesWholeValuesAndAddUnitsTakesUnits() {
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    sketch.update(42, 2);
    sketch.update("42", new BigDecimal("0.50"));
    sketch.addUnits(Id.of("42"), 1);
    sketch.update(new UUID(0, 1), -100);
    assertThat(sketch.decode().entries())
        .containsExactly(
            new Entry(new UUID(0, 1).toString(), new BigDecimal("-100"), null, false),
            new Entry("42", new BigDecimal("2.5001"), null, false));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 2000})
  void aRefusedUpdateChangesNothing(int ids) {
    LocatedSpec spec = LocatedSpec.builder(10).idType(IdType.LONG).build();
    Sketch sketch = new ExactSums(spec).addRandom(ids, new Random(1)).sketch;
    byte[] before = sketch.toBytes();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> sketch.addUnits(Id.of("x"), 1))
        .withMessageContaining("id-type is long");
    for (long units : new long[] {Long.MIN_VALUE, 1L << 60, -1L << 60}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> sketch.addUnits(Id.of(1), units))
          .withMessageContaining("out of range");
    }
    assertThat(sketch.toBytes()).isEqualTo(before);
  }

  @Test
  void refusesToCombineAcrossAnyParameterAndNeverShowsTheSeed() {
    long secret = 987654321987654321L;
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    Map.of(
            "capacity", LocatedSpec.builder(11),
            "id-type", LocatedSpec.builder(10).idType(IdType.UUID),
            "id-bytes", LocatedSpec.builder(10).idBytes(44),
            "scale", LocatedSpec.builder(10).scale(2),
            "top", LocatedSpec.builder(10).top(1),
            "seed", LocatedSpec.builder(10).seed(secret))
        .forEach(
            (name, builder) -> {
              Sketch other = builder.build().newSketch();
              assertThatIllegalArgumentException()
                  .isThrownBy(() -> sketch.merge(other))
                  .withMessageContaining("differ in " + name + " (")
                  .withMessageNotContaining("" + secret);
              assertThatIllegalArgumentException().isThrownBy(() -> sketch.subtract(other));
              assertThatIllegalArgumentException()
                  .isThrownBy(() -> sketch.spec().read(other.toCompactBytes()));
              assertThat(other + " " + other.spec())
                  .doesNotContain("" + secret, Long.toHexString(secret));
            });
  }

  @Test
  void aSpecSurvivesJavaSerialization() throws IOException, ClassNotFoundException {
    LocatedSpec spec = LocatedSpec.builder(10).seed(7).top(1).build();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(spec);
    }
    Object read = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    assertThat(read).isEqualTo(spec).hasSameHashCodeAs(spec);
    assertThat(
            new ExactSums((SketchSpec) read).addRandom(5, new Random(1)).decodeChecked().entries())
        .hasSize(5);
  }
}
