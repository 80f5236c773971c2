package dev.ellzero.sketch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NoFalseExactTest {
  private static final BigInteger P = BigInteger.TWO.pow(61).subtract(BigInteger.ONE);

  @Test
  void aSumOutsideTheRangeFailsWhateverItWrapsTo() {
    BigInteger two64 = BigInteger.TWO.pow(64);
    List<BigInteger> sums =
        List.of(
            BigInteger.TWO.pow(60),
            P,
            P.add(BigInteger.valueOf(5)),
            P.shiftLeft(3),
            P.shiftLeft(62),
            two64,
            two64.add(BigInteger.ONE),
            two64.shiftLeft(32));
    for (int seed = 0; seed < 40; seed++) {
      for (BigInteger sum : sums) {
        Sketch sketch = sketchOf(seed % 2 == 0 ? sum : sum.negate(), seed);
        sketch.update(2, 1);
        Decoded decoded = sketch.decode();
        assertThat(decoded.status()).as("%s", sum).isEqualTo(Status.FAILED);
        assertThat(decoded.entries()).isEmpty();
        assertThat(decoded.reason()).contains("value range");
      }
    }
  }

  @Test
  void twoSumsThatWrapInOppositeWaysStillFail() {
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    for (long units : new long[] {FixedPoint.MAX_UNITS, FixedPoint.MAX_UNITS, 1}) {
      sketch.addUnits(Id.of("a"), units);
      sketch.addUnits(Id.of("b"), -units);
    }
    assertThat(sketch.decode().status()).isEqualTo(Status.FAILED);
  }

  @Test
  void aSumMayLeaveTheRangeAndComeBack() {
    Sketch sketch = sketchOf(BigInteger.TWO.pow(70).add(BigInteger.TEN), 0);
    sketch.subtract(sketchOf(BigInteger.TWO.pow(70), 0));
    assertThat(sketch.decode().entries())
        .containsExactly(new Entry("1", BigDecimal.TEN, null, false));
  }

  @Test
  void idsInArithmeticProgressionDoNotPassForTheirMean() {
    for (int seed = 0; seed < 200; seed++) {
      ExactSums exact =
          new ExactSums(LocatedSpec.builder(1).idType(IdType.LONG).seed(seed).build());
      for (long i = 0; i < 60; i++) {
        exact.add(Long.toString(i << seed % 58), seed % 2 == 0 || i % 2 == 0 ? 1 : -1);
      }
      assertThat(exact.decodeChecked().estimatedSupport()).isBetween(30L, 120L);
    }
  }

  @Test
  void textsThatDifferOnlyInNulsOrMalformedCharactersStayApart() {
    List<String> ids =
        List.of("", "\0", "\0\0", "a", "a\0", "\0a", "?", "\uFFFD", "\uD800", "\uD801");
    Sketch sketch = LocatedSpec.builder(20).build().newSketch();
    for (int i = 0; i < ids.size(); i++) {
      sketch.update(ids.get(i), i % 2 == 0 ? 1 : -1);
    }
    assertThat(ExactSums.entries(Sketch.fromBytes(sketch.toBytes()).decode()))
        .hasSize(ids.size())
        .containsKeys("", "\0", "a\0", "\\xED\\xA0\\x80");
  }

  @Test
  void anIpv4AddressIsNotItsIpv6Spelling() {
    ExactSums exact = new ExactSums(LocatedSpec.builder(10).idType(IdType.IP).build());
    List.of("1.2.3.4", "0.0.0.0").forEach(id -> exact.add(id, 1));
    List.of("::ffff:1.2.3.4", "::102:304", "::").forEach(id -> exact.add(id, -1));
    assertThat(exact.decodeChecked().entries()).hasSize(5);
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 9, 10, 11, 15, 16, 23, 45, 46, 47, 254, 255, 256, 4096})
  void wideTextKeepsExactSumsAndNeverLooksLikeTextThatFits(int width) {
    LocatedSpec spec = LocatedSpec.builder(100).idBytes(width).build();
    Sketch sketch = spec.newSketch();
    Map<String, Entry> expected = new HashMap<>();
    List<String> ids = new ArrayList<>();
    for (int pad = 0; pad < 4; pad++) {
      ids.add("x".repeat(width - 1 + pad));
      ids.add("x".repeat(pad) + "😀".repeat(width) + "a");
      ids.add("x".repeat(pad) + "😀".repeat(width) + "b");
    }
    ids.add(spec.reportedId(Id.of(ids.get(1))));
    for (String id : ids) {
      long value = expected.size() + 1;
      sketch.update(id, value);
      String printed = spec.reportedId(Id.of(id));
      boolean wide = id.getBytes(UTF_8).length > width;
      if (wide) {
        assertThat(printed).matches(".*…[0-9a-f]{16}");
        assertThat(printed.getBytes(UTF_8).length).isGreaterThan(width);
        assertThat(id).startsWith(printed.substring(0, printed.length() - 17));
      } else {
        assertThat(printed).isEqualTo(id);
      }
      expected.put(printed, new Entry(printed, BigDecimal.valueOf(value), null, wide));
    }
    assertThat(expected).hasSameSizeAs(ids);
    for (byte[] bytes : List.of(sketch.toBytes(), sketch.toCompactBytes())) {
      assertThat(Sketch.fromBytes(bytes).decode().entries())
          .containsExactlyInAnyOrderElementsOf(expected.values());
    }
  }

  @Test
  void aReusedHolderLeavesNothingOfItsLastText() {
    Sketch sketch = LocatedSpec.builder(10).build().newSketch();
    sketch.addUnits(Id.of("a much longer id than the next").setText("abc"), 1);
    sketch.addUnits(Id.of("abc"), -1);
    assertThat(sketch.toBytes()).isEqualTo(sketch.spec().newSketch().toBytes());
  }

  /** Gives id 1 any sum, by doubling and adding. */
  private static Sketch sketchOf(BigInteger sum, long seed) {
    Sketch sketch =
        LocatedSpec.builder(10).idType(IdType.LONG).scale(0).seed(seed).build().newSketch();
    for (int bit = sum.abs().bitLength() - 1; bit >= 0; bit--) {
      sketch.merge(sketch);
      sketch.update(1, sum.abs().testBit(bit) ? sum.signum() : 0);
    }
    return sketch;
  }
}
