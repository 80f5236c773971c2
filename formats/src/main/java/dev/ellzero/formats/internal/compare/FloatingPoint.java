package dev.ellzero.formats.internal.compare;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/** Recognises the digits that binary floating point adds to a number. */
final class FloatingPoint {
  /** A double keeps any decimal of this many digits. */
  private static final int DOUBLE_DIGITS = 15;

  /** This many digits tell any two doubles apart. */
  private static final int DISTINCT_DIGITS = 17;

  /** Residue follows a run of zeros or nines, so little is left when it is rounded away. */
  private static final int CLEAN_DIGITS = 12;

  /** Up to here decimals may be cents or microseconds, and none is taken for residue. */
  static final int KEPT_DECIMALS = 6;

  /** A number that is this much longer than the float which it spells is no coincidence. */
  private static final int WIDENED_DIGITS = 8;

  private FloatingPoint() {}

  /**
   * Returns 0.3 for 0.30000000000000004 and 21.7 for 21.700000762939453, and one value for all the
   * long spellings of a double. Any other number is returned as it is.
   *
   * @param number without trailing zeros
   */
  static BigDecimal withoutResidue(BigDecimal number) {
    if (number.scale() <= KEPT_DECIMALS || number.precision() < DOUBLE_DIGITS) {
      return number;
    }
    if (isWidened(number)) {
      return narrowed(number);
    }
    double binary = number.doubleValue();
    if (number.precision() == DOUBLE_DIGITS || !spells(number, binary)) {
      return number;
    }
    BigDecimal clean = round(binary, DOUBLE_DIGITS).stripTrailingZeros();
    return clean.precision() <= CLEAN_DIGITS || clean.doubleValue() == binary
        ? clean
        : round(binary, DISTINCT_DIGITS);
  }

  /** Returns the shortest spelling of the nearest float, or the number if no float is near. */
  static BigDecimal narrowed(BigDecimal number) {
    float binary = number.floatValue();
    return Float.isFinite(binary) && binary != 0
        ? new BigDecimal(NumberOutput.toString(binary, true))
        : number;
  }

  /** Returns whether a number is a float that was printed as a double. */
  static boolean isWidened(BigDecimal number) {
    return number.scale() > KEPT_DECIMALS
        && number.precision() >= DOUBLE_DIGITS
        && isFloat(number)
        && number.precision() - narrowed(number).stripTrailingZeros().precision() >= WIDENED_DIGITS;
  }

  /** Returns whether at most half of the fractions of this size and length would be floats. */
  static boolean isFinerThanFloats(BigDecimal number) {
    return number.scale() > 0 && Math.ulp(number.floatValue()) >= 2 * number.ulp().doubleValue();
  }

  static boolean isFloat(BigDecimal number) {
    return spells(number, number.floatValue());
  }

  /**
   * Returns whether a number has so many decimals that it could have residue, but no double prints
   * as it.
   */
  static boolean isLongDecimal(BigDecimal number) {
    return number.scale() > KEPT_DECIMALS
        && number.precision() > DOUBLE_DIGITS
        && !spells(number, number.doubleValue());
  }

  /** Returns whether printing a binary number with some count of digits gives this one. */
  private static boolean spells(BigDecimal number, double binary) {
    if (!Double.isFinite(binary)) {
      return false;
    }
    // Printers differ in how they round a tie.
    BigDecimal error = new BigDecimal(binary).subtract(number).abs();
    return error.add(error).compareTo(number.ulp()) <= 0;
  }

  private static BigDecimal round(double binary, int digits) {
    return new BigDecimal(binary).round(new MathContext(digits, RoundingMode.HALF_EVEN));
  }
}
