package dev.ellzero.cli.internal.solve;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Infers from the digits of measurements how they may have been rounded. */
final class RoundingTolerances {
  // A double has nearly 16 digits, and a sum of doubles a little fewer.
  private static final int DOUBLE_DIGITS = 15;
  // With fewer digits, a tolerance would hide entries of a thousandth of the largest, or more.
  private static final int FEWEST_ROUNDED_DIGITS = 6;
  private static final int SINGLE_DIGITS = 7;
  private static final int MARGIN = 20;

  private RoundingTolerances() {}

  /** Returns the tolerances worth trying, finest first. There is at least one. */
  static List<BigDecimal> tolerances(List<BigDecimal> y) {
    List<BigDecimal> digits = y.stream().map(BigDecimal::stripTrailingZeros).toList();
    BigDecimal largest = y.stream().map(BigDecimal::abs).reduce(BigDecimal.ZERO, BigDecimal::max);
    int wholeDigits = largest.precision() - largest.scale();
    int decimals = digits.stream().mapToInt(BigDecimal::scale).max().orElse(0);
    int precision = digits.stream().mapToInt(BigDecimal::precision).max().orElse(0);
    if (decimals <= 0 && wholeDigits <= DOUBLE_DIGITS) {
      return List.of(BigDecimal.ZERO);
    }
    List<BigDecimal> tolerances = new ArrayList<>();
    if (wholeDigits + decimals <= (decimals <= 0 ? 18 : DOUBLE_DIGITS)) {
      tolerances.add(BigDecimal.ZERO);
    }
    if (precision >= FEWEST_ROUNDED_DIGITS || tolerances.isEmpty()) {
      int kept = precision < FEWEST_ROUNDED_DIGITS ? DOUBLE_DIGITS : precision;
      tolerances.add(margin(wholeDigits - Math.min(kept, DOUBLE_DIGITS)));
    }
    if (precision > SINGLE_DIGITS && y.stream().allMatch(value -> isFloat(value, precision))) {
      tolerances.add(margin(wholeDigits - SINGLE_DIGITS));
    }
    return tolerances;
  }

  /** Returns whether a number could be a single-precision float in decimal. */
  private static boolean isFloat(BigDecimal value, int precision) {
    double error = Math.abs(value.doubleValue() - value.floatValue());
    return error <= Math.abs(value.doubleValue()) * Math.pow(10, 1 - Math.min(precision, 15));
  }

  private static BigDecimal margin(int lastDigit) {
    return BigDecimal.valueOf(MARGIN).scaleByPowerOfTen(lastDigit).stripTrailingZeros();
  }
}
