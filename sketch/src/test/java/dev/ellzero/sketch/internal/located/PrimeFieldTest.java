package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.located.PrimeField.P;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PrimeFieldTest {
  private static final long[] REDUCED =
      LongStream.concat(
              LongStream.of(-4, -1, 0, 1, 3, P / 2, P / 2 + 1, P - 1, P, P + 1, P + 3),
              new Random(1).longs(30, 0, P))
          .toArray();

  @Test
  void productsAreRightAtTheEdgesOfTheReducedRange() {
    for (long a : REDUCED) {
      assertThat(PrimeField.canonical(a)).isEqualTo(Math.floorMod(a, P));
      assertThat(PrimeField.signed(a)).isEqualTo(Math.floorMod(a + P / 2, P) - P / 2);
      for (long b : REDUCED) {
        assertThat(PrimeField.multiply(a, b)).isBetween(-4L, P + 3);
        assertThat(PrimeField.canonical(PrimeField.multiply(a, b))).isEqualTo(product(a, b));
        assertThat(PrimeField.canonicalProduct(a, PrimeField.signed(b))).isEqualTo(product(a, b));
      }
    }
  }

  @Test
  void theLargestSmallTermsFitOnTopOfAnyElement() {
    for (long value : new long[] {Integer.MIN_VALUE, -1, 1, Integer.MAX_VALUE}) {
      for (long limb : new long[] {0, (1 << 30) - 1, 1 << 30, P / 2}) {
        long sum = Math.addExact(P + 3, PrimeField.smallTerm(value, limb));
        assertThat(Math.floorMod(sum - 3, P)).isEqualTo(product(value, limb));
      }
    }
  }

  @Test
  void invertsRangesOfEvenAndOddLength() {
    long[] elements = Arrays.stream(REDUCED).filter(x -> x % P != 0).toArray();
    for (int to = 2; to <= elements.length; to++) {
      long[] inverses = new long[elements.length];
      PrimeField.invertAll(elements, inverses, 1, to);
      for (int i = 0; i < elements.length; i++) {
        assertThat(product(elements[i], inverses[i])).isEqualTo(i >= 1 && i < to ? 1 : 0);
      }
    }
  }

  private static long product(long a, long b) {
    return BigInteger.valueOf(a)
        .multiply(BigInteger.valueOf(b))
        .mod(BigInteger.valueOf(P))
        .longValue();
  }
}
