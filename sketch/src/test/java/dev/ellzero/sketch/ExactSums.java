package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.UUID;

/** The oracle: a sketch beside a map of the same updates, with ids as text. */
final class ExactSums {
  final Sketch sketch;
  private final Map<String, BigDecimal> sums = new HashMap<>();

  ExactSums(SketchSpec spec) {
    sketch = spec.newSketch();
  }

  /** Returns an id that is already in the form in which reports print it. */
  static String randomId(IdType type, Random random) {
    long bits = random.nextLong();
    return switch (type) {
      case LONG -> Long.toString(bits);
      case UUID -> new UUID(bits, random.nextLong()).toString();
      case IP ->
          bits < 0
              ? "%d.%d.%d.%d"
                  .formatted(bits & 255, bits >> 8 & 255, bits >> 16 & 255, bits >> 24 & 255)
              : "2001:db8:%x::%x:%x"
                  .formatted(1 | bits & 0xFFFF, 1 | bits >> 16 & 0xFFFF, bits >> 32 & 0xFFFF);
      case TEXT -> "é€".repeat(random.nextInt(6)) + Long.toString(bits, 36);
    };
  }

  /** Returns units of any magnitude up to 2^56, and never zero. */
  static long randomUnits(Random random) {
    long units = random.nextLong() >> random.nextInt(7, 64);
    return units == 0 ? 1 : units;
  }

  static Map<String, BigDecimal> entries(Decoded decoded) {
    Map<String, BigDecimal> entries = new HashMap<>();
    for (Entry entry : decoded.entries()) {
      assertThat(entries.put(entry.id(), entry.value().stripTrailingZeros())).isNull();
    }
    return entries;
  }

  void add(String id, long units) {
    BigDecimal value = BigDecimal.valueOf(units, sketch.spec().scale());
    sketch.update(id, value);
    if (sums.merge(id, value, BigDecimal::add).signum() == 0) {
      sums.remove(id);
    }
  }

  ExactSums addRandom(int count, Random random) {
    for (int i = 0; i < count; i++) {
      add(randomId(sketch.spec().idType(), random), randomUnits(random));
    }
    return this;
  }

  Map<String, BigDecimal> sums() {
    sums.replaceAll((id, sum) -> sum.stripTrailingZeros());
    return sums;
  }

  /** Decodes both forms, which must agree with each other and keep their status's promise. */
  Decoded decodeChecked() {
    Decoded decoded = sketch.decode();
    assertThat(Sketch.fromBytes(sketch.toBytes()).decode()).isEqualTo(decoded);
    Map<String, BigDecimal> entries = entries(decoded);
    assertThat(decoded.status()).isIn(Status.EXACT, Status.PARTIAL);
    assertThat(sums().entrySet().containsAll(entries.entrySet())).isTrue();
    assertThat(entries.size() == sums.size()).isEqualTo(decoded.status() == Status.EXACT);
    assertThat(decoded.entries().stream().map(entry -> entry.value().abs()).toList())
        .isSortedAccordingTo(Comparator.reverseOrder());
    return decoded;
  }
}
