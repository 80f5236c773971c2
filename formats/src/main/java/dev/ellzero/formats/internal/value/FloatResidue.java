package dev.ellzero.formats.internal.value;

import dev.ellzero.sketch.FixedPoint;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/** Tells the error that binary floating point leaves in an amount from digits that were meant. */
final class FloatResidue {
  /** Real units end here: a satoshi has 8 decimals, and a nanodollar 9. */
  private static final int REAL_DECIMALS = 10;

  private static final BigDecimal LARGEST_ZERO = new BigDecimal("1e-6");
  private static final BigDecimal LARGEST_NOISE = new BigDecimal("1e-10");

  private FloatResidue() {}

  /** A 32-bit float that was widened on its way, as 3.14 to 3.140000104904175, is narrowed back. */
  static BigDecimal narrowed(BigDecimal number, int scale) {
    if (number.scale() > scale
        && number.precision() >= 15
        && number.precision() <= 17
        && number.doubleValue() == (double) number.floatValue()
        && number.stripTrailingZeros().scale() > scale) {
      BigDecimal narrow = new BigDecimal(Float.toString(number.floatValue())).stripTrailingZeros();
      if (narrow.scale() <= scale && narrow.precision() <= 7) {
        return narrow;
      }
    }
    return number;
  }

  /** Returns the number of so many decimals that a float or double stands for, else the number. */
  static BigDecimal removed(BigDecimal number, int decimals) {
    int scale = Math.max(0, Math.min(decimals, FixedPoint.MAX_SCALE));
    BigDecimal narrow = narrowed(number, scale);
    if (narrow.scale() <= scale || narrow.precision() < 15) {
      return narrow;
    }
    BigDecimal miss = number.subtract(number.setScale(scale, RoundingMode.HALF_EVEN));
    try {
      // Most numbers are far from any with few decimals, and should not cost an exception.
      return isNegligible(miss, scale)
          ? FixedPoint.decimal(FixedPoint.units(number, scale), scale)
          : number;
    } catch (IllegalArgumentException noResidue) {
      return number;
    }
  }

  /** Returns whether a number is under a hundredth of a unit. */
  static boolean isNegligible(BigDecimal number, int scale) {
    return (long) number.precision() - number.scale() <= -scale - 2;
  }

  /**
   * Returns whether a number is what doubles leave of a sum that should be zero. That is a small
   * multiple of a power of two, as 9.09495E-13 is 2^-40; or, after a long sum, any run of digits
   * far behind the point. A round number such as 1E-12 is neither, and may have been meant.
   */
  static boolean isZero(BigDecimal number) {
    BigDecimal size = number.abs().stripTrailingZeros();
    int digits = size.precision();
    if (size.scale() <= REAL_DECIMALS || digits < 2 || size.compareTo(LARGEST_ZERO) >= 0) {
      return false;
    }
    if (digits >= 3 && size.compareTo(LARGEST_NOISE) < 0) {
      return true;
    }
    // Each digit is worth 3.3 bits. With only 2 allowed for each, few numbers match by chance.
    int bits = 2 * Math.min(digits, 17) - 3;
    double binary = size.doubleValue();
    int shift = bits - 1 - Math.getExponent(binary);
    double nearest = Math.scalb(Math.rint(Math.scalb(binary, shift)), -shift);
    return (digits >= 15 && nearest == binary)
        || new BigDecimal(nearest).round(new MathContext(digits)).compareTo(size) == 0;
  }
}
