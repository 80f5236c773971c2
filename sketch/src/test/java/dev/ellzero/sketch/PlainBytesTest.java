package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ellzero.sketch.internal.Envelope;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlainBytesTest {
  private static final ExpanderMatrix GIVEN =
      ExpanderMatrix.of(
          87,
          3,
          IntStream.range(0, 60)
              .flatMap(j -> IntStream.of(j % 29, 29 + j % 27, 56 + j % 31))
              .toArray());

  static PlainSketch fixture(String name) {
    PlainSpec.Builder builder = PlainSpec.builder(20).scale(2).seed(42);
    switch (name) {
      case "seeded" -> builder.idRange(100_000);
      case "tolerance" -> builder.idRange(100).tolerance(5).decoder(Decoder.of(Algorithm.SSMP));
      case "given" ->
          builder.matrix(GIVEN).decoder(new Decoder(Algorithm.SERIAL_L0, 3, Decoder.Score.SHIFTED));
      default -> builder.idRange(100).rows(35);
    }
    PlainSketch sketch = builder.build().newSketch();
    for (int id = 1; id <= (name.equals("full") ? 90 : 3); id++) {
      sketch.update(id, id * 7L - 10);
    }
    return sketch;
  }

  @ParameterizedTest
  @ValueSource(strings = {"seeded", "tolerance", "given", "full"})
  void versionOneIsReadAndWrittenAsItWas(String name) throws IOException {
    byte[] stored;
    try (InputStream in = getClass().getResourceAsStream("plain-v1-" + name + ".bin")) {
      stored = in.readAllBytes();
    }
    assertThat(fixture(name).toBytes()).isEqualTo(stored);
    Sketch read = Sketch.fromBytes(stored);
    assertThat(read.spec()).isEqualTo(fixture(name).spec());
    assertThat(read.toBytes()).isEqualTo(stored);
    assertThat(read.decode().entries().stream().map(entry -> entry.id() + "=" + entry.value()))
        .containsExactly(
            name.equals("full") ? new String[0] : new String[] {"3=11", "2=4", "1=-3"});
  }

  @Test
  void compactBytesNameAGivenMatrixAndItsSpecReadsThem() {
    PlainSketch sketch = fixture("given");
    byte[] compact = sketch.toCompactBytes();
    assertThat(compact).hasSize(sketch.toBytes().length - 60 * 3 * Integer.BYTES);
    Sketch read = sketch.spec().read(compact);
    assertThat(read.spec()).isSameAs(sketch.spec());
    assertThat(read.toBytes()).isEqualTo(sketch.toBytes());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sketch.fromBytes(compact))
        .withMessageContaining("PlainSpec.read");
    ExpanderMatrix other = SparseProblem.uniform(87, 60, 3, new SplittableRandom(1));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> PlainSpec.builder(20).matrix(other).build().read(compact))
        .withMessageContaining("same matrix");
  }

  @ParameterizedTest
  @ValueSource(strings = {"seeded", "tolerance", "given", "full"})
  void aCutOrChangedBodyUnderAValidChecksumIsRefusedOrReadsBack(String name) {
    byte[] bytes = fixture(name).toBytes();
    for (int length = Envelope.OVERHEAD; length < bytes.length; length++) {
      byte[] cut = resealed(Arrays.copyOf(bytes, length));
      assertThatIllegalArgumentException().isThrownBy(() -> Sketch.fromBytes(cut));
    }
    SplittableRandom random = new SplittableRandom(2);
    int refused = 0;
    for (int trial = 0; trial < 2000; trial++) {
      byte[] changed = bytes.clone();
      changed[random.nextInt(2, 80)] = (byte) random.nextInt();
      Sketch read;
      try {
        read = Sketch.fromBytes(resealed(changed));
      } catch (IllegalArgumentException e) {
        refused++;
        continue;
      }
      assertThat(Sketch.fromBytes(read.toBytes()).toBytes()).isEqualTo(read.toBytes());
    }
    assertThat(refused).isPositive();
  }

  private static byte[] resealed(byte[] bytes) {
    return Envelope.seal(
        ByteBuffer.wrap(bytes)
            .order(ByteOrder.LITTLE_ENDIAN)
            .position(bytes.length - Integer.BYTES));
  }
}
