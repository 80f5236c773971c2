package dev.ellzero.sketch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.UUID;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the fast code to a slow, direct transcription of docs/sketch-format.md. */
class DocumentedFormatTest {
  private static final BigInteger P = BigInteger.TWO.pow(61).subtract(BigInteger.ONE);
  private static final long G = 0x9E3779B97F4A7C15L;
  private static final int CAPACITY = 50;
  private static final int BUCKETS = 64;
  private static final long SEED = -12345;

  /**
   * Small values, short text and many updates each take loops of their own, so the rows cover every
   * one of them. 5,500 updates are two full backlogs of the heavy block, and too few for a third.
   */
  @ParameterizedTest
  @CsvSource({
    "LONG, 64, 8, false, 5500",
    "LONG, 64, 8, true, 5500",
    "LONG, 64, 8, true, 700",
    "UUID, 128, 16, false, 1500",
    "UUID, 128, 16, true, 1500",
    "IP, 129, 16, false, 5500",
    "TEXT, 368, 45, false, 1500",
    "TEXT, 368, 45, true, 5500",
    "TEXT, 368, 22, true, 1500",
    "TEXT, 368, 30, false, 700",
    "TEXT, 368, 5, true, 700"
  })
  void theCountersAreWhatTheManualSays(
      IdType type, int bits, int longest, boolean small, int updates)
      throws NoSuchAlgorithmException {
    Sketch sketch =
        LocatedSpec.builder(CAPACITY).idType(type).seed(SEED).top(1).build().newSketch();
    Sketch dense = Sketch.fromBytes(sketch.toBytes());
    Reference reference = new Reference(bits);
    Random random = new Random(1);
    long[] edges = {Integer.MIN_VALUE, Integer.MAX_VALUE, 1L << 31, -FixedPoint.MAX_UNITS, -1};
    for (int i = 0; i < updates; i++) {
      long units = i % 3 == 0 ? edges[i % edges.length] : ExactSums.randomUnits(random);
      units = small ? (int) units : units;
      byte[] raw = new byte[type == IdType.TEXT ? random.nextInt(longest + 1) : longest];
      random.nextBytes(raw);
      BigInteger number = new BigInteger(1, raw);
      Id id =
          switch (type) {
            case LONG -> Id.of(number.longValue());
            case UUID -> new Id().setUuid(number.shiftRight(64).longValue(), number.longValue());
            case IP -> new Id().setIp(raw, 0, 16);
            case TEXT -> new Id().setText(raw, 0, raw.length);
          };
      sketch.addUnits(id, units);
      dense.addUnits(id, units);
      reference.add(
          switch (type) {
            case LONG -> number.flipBit(63);
            case UUID -> number;
            case IP -> number.shiftLeft(1).setBit(0);
            case TEXT ->
                number.shiftLeft(8 * (46 - raw.length)).add(BigInteger.valueOf(raw.length));
          },
          units);
    }
    byte[] bytes = sketch.toBytes();
    long[] stored = new long[(bytes.length - 27) / 8];
    ByteBuffer.wrap(bytes).position(23).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(stored);
    assertThat(Arrays.mismatch(stored, reference.counters)).isEqualTo(-1);
    assertThat(Arrays.mismatch(dense.toBytes(), bytes)).isEqualTo(-1);
  }

  private static final class Reference {
    private final long idKey = key("id");
    private final long routeKey = key("route");
    private final long heavyKey = key("heavy");
    private final int block = (int) Math.ceil(Math.pow(10_000.0 * CAPACITY * (CAPACITY - 1), 0.25));
    private final int bits;
    private final int limbs;
    private final int digits;
    private final int levelsAt;
    private final long[] counters;

    Reference(int bits) throws NoSuchAlgorithmException {
      this.bits = bits;
      limbs = (bits + 48 + 59) / 60;
      digits = 8 + (bits + 3) / 4;
      levelsAt = 4 * block * (limbs + 1);
      counters = new long[levelsAt + 1024 + 3 * BUCKETS * digits * 8];
    }

    void add(BigInteger id, long units) {
      long[] words = new long[(bits + 63) / 64];
      Arrays.setAll(words, i -> id.shiftRight(bits - 64 * (i + 1)).longValue());
      long hash = Arrays.stream(words).reduce(idKey, (h, word) -> mix(h + word * G));
      int spare = 60 * limbs - bits;
      BigInteger payload =
          id.shiftLeft(spare).add(BigInteger.valueOf(hash >>> (64 - Math.min(60, spare))));
      long route = mix(hash ^ routeKey);
      for (int b = 0; b < 4; b++, route *= 0xD1342543DE82EF95L) {
        for (int element = 0; element <= limbs; element++) {
          BigInteger limb = payload.shiftRight(60 * (limbs - element)).mod(BigInteger.TWO.pow(60));
          BigInteger term =
              BigInteger.valueOf(units).multiply(element == 0 ? BigInteger.ONE : limb);
          int at = (b * block + pick(route, block)) * (limbs + 1) + element;
          counters[at] = term.add(BigInteger.valueOf(counters[at])).mod(P).longValueExact();
        }
      }
      int level = Math.min(31, Long.numberOfLeadingZeros(hash << 5));
      counters[levelsAt + 32 * level + (int) (hash >>> 59)] += units * (hash | 1);
      long tag = mix(hash ^ heavyKey) & 0xFFFFFFFFL;
      StringBuilder code = new StringBuilder(HexFormat.of().toHexDigits((int) tag));
      for (int i = 0; i < words.length; i++) {
        code.append(HexFormat.of().toHexDigits(words[i] ^ stream(tag, 3 + i)));
      }
      for (int row = 0; row < 3; row++) {
        int bucket = row * BUCKETS + pick(stream(tag, row), BUCKETS);
        for (int i = 0; i < digits; i++) {
          int digit = HexFormat.fromHexDigit(code.charAt(i));
          counters[levelsAt + 1024 + (bucket * digits + i) * 8 + digit % 8] +=
              digit < 8 ? units : -units;
        }
      }
    }

    private long stream(long tag, long index) {
      return mix(heavyKey + ((index << 32) + tag) * G);
    }

    private static int pick(long x, int n) {
      return (int) ((x >>> 32) * n >>> 32);
    }

    private static long mix(long x) {
      x = (x ^ x >>> 30) * 0xBF58476D1CE4E5B9L;
      x = (x ^ x >>> 27) * 0x94D049BB133111EBL;
      return x ^ x >>> 31;
    }

    private static long key(String purpose) throws NoSuchAlgorithmException {
      ByteBuffer input = ByteBuffer.allocate(purpose.length() + 8).order(ByteOrder.LITTLE_ENDIAN);
      input.put(purpose.getBytes(UTF_8)).putLong(SEED);
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(input.array());
      return ByteBuffer.wrap(digest).order(ByteOrder.LITTLE_ENDIAN).getLong();
    }
  }
}
