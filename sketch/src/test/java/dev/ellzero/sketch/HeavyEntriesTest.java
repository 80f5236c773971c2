package dev.ellzero.sketch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class HeavyEntriesTest {
  private static final int TOP = 100;

  @ParameterizedTest
  @CsvSource({"LONG, 0.8, 95", "LONG, 1.1, 99", "LONG, 1.5, 99", "TEXT, 0.8, 95"})
  void findsTheTopOfAMillionSignedZipfEntries(IdType type, double exponent, int atLeast) {
    Score score = score(type, 0, 1_000_000, zipf(exponent));
    assertThat(score.found()).isGreaterThanOrEqualTo(atLeast);
    assertThat(score.inBounds()).isGreaterThanOrEqualTo(99);
    assertThat(score.medianBound()).isLessThan(0.1);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({"0.8, 95", "1.1, 99", "1.5, 99"})
  void doesSoForOtherSeedsAndEveryIdType(double exponent, int atLeast) {
    for (IdType type : IdType.values()) {
      List<Score> scores =
          IntStream.rangeClosed(1, 5)
              .mapToObj(seed -> score(type, seed, 1_000_000, zipf(exponent)))
              .toList();
      System.out.println(type + " " + exponent + " " + scores);
      assertThat(scores)
          .allMatch(s -> s.found() >= atLeast && s.inBounds() >= 99 && s.medianBound() < 0.1);
    }
  }

  @ParameterizedTest
  @EnumSource(IdType.class)
  void findsEntriesOfEqualWeightOverALongTail(IdType type) {
    assertThat(score(type, 0, 20_000, rank -> rank <= TOP ? 1000 : 1).found()).isEqualTo(TOP);
  }

  @Test
  void largerEntriesThatCameAndWentLeaveNoTrace() {
    Sketch plain = spec(IdType.LONG, 0).newSketch();
    Sketch disturbed = plain.copy();
    Sketch deletions = plain.copy();
    for (int i = 1; i <= 20_000; i++) {
      disturbed.update(-i, FixedPoint.MAX_UNITS);
      disturbed.update(i, 1_000_000 / i);
      deletions.update(i - 20_001, -FixedPoint.MAX_UNITS);
      plain.update(i, 1_000_000 / i);
    }
    deletions.merge(disturbed);
    assertThat(deletions.decode()).isEqualTo(plain.decode());
    assertThat(plain.decode().entries()).hasSize(TOP);
  }

  @ParameterizedTest
  @ValueSource(ints = {315, 350, 450, 700, 2000, 100_000})
  void aFlatSignalHasNoHeavyEntryAndSaysSo(int ids) {
    Decoded decoded = filled(spec(IdType.LONG, 0), ids, rank -> 7).decode();
    assertThat(decoded.status()).isEqualTo(Status.APPROXIMATE);
    assertThat(decoded.entries()).isEmpty();
    assertThat(decoded.reason()).startsWith("no heavy entry");
    assertThat(decoded.missedBelow()).isGreaterThanOrEqualTo(BigDecimal.valueOf(7));
  }

  @Test
  void isExactAndCompleteWhileTheEntriesFit() {
    ExactSums exact = new ExactSums(LocatedSpec.builder(500).top(3).build());
    assertThat(exact.addRandom(500, new Random(1)).decodeChecked().entries())
        .hasSize(500)
        .allMatch(entry -> entry.error() == null);
  }

  @Test
  void justPastTheCapacityItUsesWhatPeelingFound() {
    Score score = score(IdType.LONG, 0, 330, rank -> 1000 - rank);
    assertThat(score).isEqualTo(new Score(TOP, TOP, 0));
  }

  @Test
  void marksAWideTextAsTruncated() {
    LocatedSpec spec = spec(IdType.TEXT, 0);
    Sketch sketch = filled(spec, 5000, rank -> 1);
    sketch.update("w".repeat(200), -500);
    Entry heaviest = sketch.decode().entries().get(0);
    assertThat(heaviest.id()).isEqualTo(spec.reportedId(Id.of("w".repeat(200))));
    assertThat(heaviest.truncated()).isTrue();
    assertThat(heaviest.value()).isCloseTo(BigDecimal.valueOf(-500), within(heaviest.error()));
  }

  @Test
  void aHeavySumOutsideTheRangeFails() {
    Sketch sketch = filled(spec(IdType.LONG, 0), 5000, rank -> 1);
    IntStream.range(0, 3).forEach(i -> sketch.update(-1, FixedPoint.MAX_UNITS));
    assertThat(sketch.decode().status()).isEqualTo(Status.FAILED);
  }

  @Test
  void costsAFixedAmountAndNothingUnlessAskedFor() {
    assertThat(LocatedSpec.builder(1000).idType(IdType.LONG).top(TOP).build().maxBytes())
        .isLessThanOrEqualTo(TOP * 10_000);
    assertThat(LocatedSpec.builder(1000).top(TOP).build().maxBytes())
        .isLessThanOrEqualTo(TOP * 50_000);
    assertThat(LocatedSpec.builder(1000).build().heavyBytes()).isZero();
  }

  private record Score(int found, int inBounds, double medianBound) {}

  /** Also checks that every id is real, and that nothing above missedBelow is missing. */
  private static Score score(IdType type, int seed, int ids, IntToLongFunction magnitude) {
    LocatedSpec spec = spec(type, seed);
    Decoded decoded = filled(spec, ids, magnitude).decode();
    assertThat(decoded.status()).isEqualTo(Status.APPROXIMATE);
    Map<String, Integer> ranks = new HashMap<>();
    IntStream.rangeClosed(1, Math.min(ids, 20 * TOP))
        .forEach(rank -> ranks.put(id(type, rank).toString(), rank));
    Set<Integer> listed = new HashSet<>();
    int inBounds = 0;
    List<Double> bounds = new ArrayList<>();
    for (Entry entry : decoded.entries()) {
      assertThat(ranks.get(entry.id())).as(entry.id()).isNotNull();
      int rank = ranks.get(entry.id());
      long truth = sign(rank) * magnitude.applyAsLong(rank);
      listed.add(rank);
      inBounds +=
          Math.abs(entry.value().longValueExact() - truth) <= entry.error().longValueExact()
              ? 1
              : 0;
      bounds.add(entry.error().doubleValue() / Math.abs(truth));
    }
    int firstMissing =
        IntStream.rangeClosed(1, ids)
            .filter(rank -> !listed.contains(rank))
            .findFirst()
            .orElseThrow();
    assertThat(magnitude.applyAsLong(firstMissing))
        .isLessThanOrEqualTo(decoded.missedBelow().longValueExact());
    Collections.sort(bounds);
    int found = (int) listed.stream().filter(rank -> rank <= TOP).count();
    return new Score(found, inBounds, bounds.get(bounds.size() / 2));
  }

  private static IntToLongFunction zipf(double exponent) {
    return rank -> Math.round(1e10 * Math.pow(rank, -exponent));
  }

  private static Sketch filled(LocatedSpec spec, int ids, IntToLongFunction magnitude) {
    Sketch sketch = spec.newSketch();
    for (int rank = 1; rank <= ids; rank++) {
      sketch.addUnits(id(spec.idType(), rank), sign(rank) * magnitude.applyAsLong(rank));
    }
    return sketch;
  }

  private static int sign(int rank) {
    return Integer.bitCount(rank) % 2 == 0 ? 1 : -1;
  }

  private static Id id(IdType type, int rank) {
    return switch (type) {
      case LONG -> Id.of(rank);
      case UUID -> new Id().setUuid(7, rank);
      case IP -> new Id().setIp(rank);
      case TEXT -> Id.of("https://example.org/page/" + rank);
    };
  }

  private static LocatedSpec spec(IdType type, int seed) {
    return LocatedSpec.builder(100).idType(type).scale(0).top(TOP).seed(seed).build();
  }
}
