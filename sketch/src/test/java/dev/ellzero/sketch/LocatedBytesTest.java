package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.zip.CRC32C;
import java.util.zip.GZIPInputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LocatedBytesTest {
  private static final int CAPACITY_AT = 7;
  private static final int BODY_AT = 23;

  @Property(seed = "1", tries = 300)
  void refusesFlippedCutAndExtendedBytes(@ForAll IdType type, @ForAll long seed) {
    Random random = new Random(seed);
    byte[] bytes = sample(type, random);
    byte[] flipped = bytes.clone();
    flipped[random.nextInt(bytes.length)] ^= (byte) (1 << random.nextInt(8));
    byte[] cut = Arrays.copyOf(bytes, random.nextInt(random.nextBoolean() ? 30 : bytes.length));
    for (byte[] bad : List.of(flipped, cut, Arrays.copyOf(bytes, bytes.length + 1))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Sketch.fromBytes(bad))
          .withMessageContaining("corrupt");
    }
  }

  @Property(seed = "1", tries = 1500)
  void bytesWithARightChecksumAreRefusedOrReadCheaply(@ForAll IdType type, @ForAll long seed) {
    Random random = new Random(seed);
    byte[] bytes = sample(type, random);
    if (random.nextInt(8) == 0) {
      bytes = Arrays.copyOf(bytes, random.nextInt(7, bytes.length));
    }
    int reach = random.nextBoolean() ? Math.min(bytes.length, BODY_AT + 4) : bytes.length;
    bytes[random.nextInt(2, reach)] = (byte) (random.nextInt() >> random.nextInt(32));
    reseal(bytes);
    long before = allocated();
    Sketch sketch = null;
    try {
      sketch = Sketch.fromBytes(bytes);
    } catch (IllegalArgumentException e) {
      assertThat(e).hasMessageContaining("corrupt");
    }
    assertThat(allocated() - before).isLessThan(2_000_000);
    if (sketch != null) {
      assertThat(sketch.toCompactBytes()).hasSameSizeAs(bytes);
      Decoded decoded = sketch.decode();
      assertThat(decoded.entries()).allMatch(entry -> entry.value().signum() != 0);
    }
  }

  @Test
  void aHeaderCannotClaimMoreThanTheBodyHolds() {
    Sketch empty = LocatedSpec.builder(1).idType(IdType.LONG).build().newSketch();
    byte[] dense = empty.toBytes();
    littleEndian(dense).putInt(CAPACITY_AT, LocatedSpec.MAX_CAPACITY);
    byte[] sparse = empty.toCompactBytes();
    littleEndian(sparse).putInt(BODY_AT, Integer.MAX_VALUE);
    for (byte[] bytes : List.of(dense, sparse)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Sketch.fromBytes(reseal(bytes)))
          .withMessageContaining("length does not fit");
    }
  }

  @Test
  void anIdInOnlyOneOfItsCellsFailsInsteadOfPeelingForEver() {
    LocatedSpec spec = LocatedSpec.builder(1).idType(IdType.LONG).build();
    Sketch sketch = spec.newSketch();
    sketch.update(1, 1);
    byte[] bytes = sketch.toBytes();
    Arrays.fill(bytes, BODY_AT, BODY_AT + 3 * spec.cells() / 4 * 24, (byte) 0);
    assertThat(Sketch.fromBytes(reseal(bytes)).decode().status()).isEqualTo(Status.FAILED);
  }

  @Test
  void refusesANewerVersionByName() {
    byte[] bytes = sample(IdType.LONG, new Random(1));
    bytes[0] = 2;
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sketch.fromBytes(reseal(bytes)))
        .withMessageContainingAll("format version 2", "upgrade");
  }

  @ParameterizedTest
  @EnumSource(IdType.class)
  void readsAndStillWritesVersionOne(IdType type) throws IOException {
    for (int top : new int[] {0, 2}) {
      Sketch sketch = fixtureSketch(type, top);
      String name = "located-v1/" + Id.name(type) + "-top" + top;
      byte[] canonical = resource(name + ".canonical.gz");
      assertThat(Arrays.equals(sketch.toBytes(), canonical)).isTrue();
      for (byte[] bytes : List.of(canonical, resource(name + ".compact.gz"))) {
        Sketch read = sketch.spec().read(bytes);
        assertThat(Arrays.equals(read.toBytes(), canonical)).isTrue();
        assertThat(read.decode().entries()).hasSize(12).isEqualTo(sketch.decode().entries());
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "1, 64",
    "6, 96",
    "100, 400",
    "800, 1132",
    "1000, 1392",
    "100000, 130452",
    "30000000, 38866432"
  })
  void versionOneFixesTheCellsOfACapacity(int capacity, int cells) {
    assertThat(LocatedSpec.builder(capacity).idType(IdType.LONG).build().cells()).isEqualTo(cells);
  }

  static Sketch fixtureSketch(IdType type, int top) {
    Sketch sketch =
        LocatedSpec.builder(20).idType(type).scale(2).seed(42).top(top).build().newSketch();
    for (long i = 0; i < 12; i++) {
      long bits = i * 0x0123456789ABCDEFL * 77;
      Id id =
          switch (type) {
            case LONG -> Id.of(bits);
            case UUID -> new Id().setUuid(bits, ~bits);
            case IP -> i % 2 == 0 ? new Id().setIp((int) bits) : new Id().setIp(bits, i);
            case TEXT -> Id.of("añb€c".repeat((int) i));
          };
      sketch.addUnits(id, (i % 2 == 0 ? 1999L : -1L) << 4 * i);
    }
    return sketch;
  }

  private static byte[] resource(String name) throws IOException {
    try (InputStream in =
        new GZIPInputStream(LocatedBytesTest.class.getResourceAsStream("/" + name))) {
      return in.readAllBytes();
    }
  }

  private static byte[] sample(IdType type, Random random) {
    ExactSums exact =
        new ExactSums(LocatedSpec.builder(1 + random.nextInt(30)).idType(type).build());
    Sketch sketch = exact.addRandom(random.nextInt(20), random).sketch;
    return random.nextBoolean() ? sketch.toBytes() : sketch.toCompactBytes();
  }

  private static byte[] reseal(byte[] bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, bytes.length - 4);
    return littleEndian(bytes).putInt(bytes.length - 4, (int) crc.getValue()).array();
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static long allocated() {
    return ((com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean())
        .getCurrentThreadAllocatedBytes();
  }
}
