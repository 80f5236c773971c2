package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class OverloadTest {
  @ParameterizedTest
  @EnumSource(IdType.class)
  void statusesKeepTheirPromisesAtAnyLoad(IdType type) {
    Random random = new Random(1);
    for (int capacity : new int[] {1, 20}) {
      ExactSums exact = new ExactSums(LocatedSpec.builder(capacity).idType(type).build());
      assertThat(exact.decodeChecked().status()).isEqualTo(Status.EXACT);
      for (int ids = 0; ids < 1000 * capacity; ids = exact.sums().size()) {
        Decoded decoded = exact.addRandom(1 + ids / (ids < 200 ? 20 : 1), random).decodeChecked();
        if (decoded.status() == Status.PARTIAL) {
          assertThat(decoded.reason()).contains("capacity of " + decoded.suggestedCapacity());
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 55", "1, 1000", "100, 230", "100, 3000", "1000, 1200", "20, 20000"})
  void estimatesTheCountAndNamesACapacityThatWouldDo(int capacity, int ids) {
    int trials = 300;
    int close = 0;
    int enough = 0;
    for (int seed = 0; seed < trials; seed++) {
      Decoded decoded = filled(capacity, ids, seed).decode();
      double ratio = (double) decoded.estimatedSupport() / ids;
      close += ratio < 1.5 && ratio > 1 / 1.5 ? 1 : 0;
      enough += decoded.status() == Status.EXACT || decoded.suggestedCapacity() >= ids ? 1 : 0;
    }
    assertThat(close).isGreaterThanOrEqualTo(trials * 99 / 100);
    assertThat(enough).isGreaterThanOrEqualTo(trials * 99 / 100);
  }

  @Test
  void everyCapacityIsSizedForOneFailureInTenThousand() {
    for (int capacity = 1; capacity <= LocatedSpec.MAX_CAPACITY; capacity += 1 + capacity / 2000) {
      assertThat(spec(capacity, 0).failureProbability(capacity)).isLessThan(8e-5);
    }
    assertThat(spec(1000, 0).cells()).isLessThanOrEqualTo(1450);
    assertThat(spec(100_000, 0).cells()).isLessThanOrEqualTo(135_000);
  }

  @ParameterizedTest
  @CsvSource({"1, 25", "1, 42", "100, 190", "1000, 1035", "1000, 1060"})
  void theFailureModelMatchesRealDecodes(int capacity, int ids) {
    int trials = 2000;
    double expected = trials * spec(capacity, 0).failureProbability(ids);
    assertThat((double) failures(capacity, ids, trials))
        .isCloseTo(expected, within(0.25 * expected + 3 * Math.sqrt(expected)));
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "1, 100000",
    "2, 1000000",
    "3, 1000000",
    "10, 1000000",
    "100, 500000",
    "800, 150000",
    "1000, 150000",
    "100000, 200"
  })
  void failsAtMostOnceInTenThousandAtCapacity(int capacity, int trials) {
    long failures = failures(capacity, capacity, trials);
    System.out.printf(
        "capacity %d: %d failures in %d, model %.1f%n",
        capacity, failures, trials, trials * spec(capacity, 0).failureProbability(capacity));
    assertThat(failures).isLessThanOrEqualTo(trials / 10_000);
  }

  /** Counts the trials, each with its own consecutive ids, in which a decode is not complete. */
  private static long failures(int capacity, int ids, int trials) {
    LocatedSpec spec = spec(capacity, 0);
    Id id = new Id();
    long failures = 0;
    for (long trial = 0; trial < trials; trial++) {
      Sketch sketch = spec.newSketch();
      for (int i = 0; i < ids; i++) {
        sketch.addUnits(id.setLong(trial * ids + i), i % 2 == 0 ? 1 : -1);
      }
      Decoded decoded = sketch.decode();
      failures += decoded.status() == Status.EXACT && decoded.entries().size() == ids ? 0 : 1;
    }
    return failures;
  }

  private static Sketch filled(int capacity, int ids, long seed) {
    Sketch sketch = spec(capacity, seed).newSketch();
    for (int id = 0; id < ids; id++) {
      sketch.update(id, id % 2 == 0 ? 1 : -1);
    }
    return sketch;
  }

  private static LocatedSpec spec(int capacity, long seed) {
    return LocatedSpec.builder(capacity).idType(IdType.LONG).seed(seed).build();
  }
}
