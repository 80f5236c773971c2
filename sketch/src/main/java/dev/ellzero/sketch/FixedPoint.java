package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.UnitRange;
import dev.ellzero.sketch.internal.Utf8;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/**
 * Converts values to and from whole units of 10^-scale.
 *
 * <p>Nothing is rounded but the residue of binary floating point, such as 0.30000000000000004. Any
 * other value with too many decimals, and any value out of range, gets an {@link
 * IllegalArgumentException} that names the value and the fix.
 */
public final class FixedPoint {
  /** The largest magnitude of a value or a sum, in units. */
  public static final long MAX_UNITS = UnitRange.MAX_UNITS;

  /** The largest scale. */
  public static final int MAX_SCALE = 18;

  private static final int MAX_CHARS = 1000;
  private static final int SAFE_DIGITS = 18;
  private static final BigDecimal MAX = BigDecimal.valueOf(MAX_UNITS);
  private static final long[] TENS = new long[MAX_SCALE + 1];
  private static final long[] LIMITS = new long[MAX_SCALE + 1];

  static {
    for (int i = 0; i <= MAX_SCALE; i++) {
      TENS[i] = i == 0 ? 1 : 10 * TENS[i - 1];
      LIMITS[i] = MAX_UNITS / TENS[i];
    }
  }

  private FixedPoint() {}

  /** Returns the units of a whole value. */
  public static long units(long value, int scale) {
    checkScale(scale);
    if (value > LIMITS[scale] || value < -LIMITS[scale]) {
      throw outOfRange(Long.toString(value), scale);
    }
    return value * TENS[scale];
  }

  /** Returns the units of a float, read as the decimal that it prints as. */
  public static long units(float value, int scale) {
    return units(Float.toString(value), scale);
  }

  /** Returns the units of a double, read as the decimal that it prints as. */
  public static long units(double value, int scale) {
    checkScale(scale);
    double scaled = Math.rint(value * (double) TENS[scale]);
    // With at most 15 digits, only one decimal rounds to this double.
    if (Math.abs(scaled) < 1e15 && scaled / (double) TENS[scale] == value) {
      return (long) scaled;
    }
    return units(Double.toString(value), scale);
  }

  /** Returns the units of text such as {@code -12.50} or {@code 1e3}. Nothing is trimmed. */
  public static long units(CharSequence value, int scale) {
    checkScale(scale);
    int end = value.length();
    boolean negative = end > 0 && value.charAt(0) == '-';
    long digits = 0;
    int count = 0;
    int point = -1;
    for (int i = negative ? 1 : 0; i < end; i++) {
      char c = value.charAt(i);
      if (c >= '0' && c <= '9' && count < SAFE_DIGITS) {
        digits = digits * 10 + (c - '0');
        count++;
      } else if (c == '.' && point < 0) {
        point = count;
      } else {
        return units(parse(value), scale);
      }
    }
    int shift = scale - (point < 0 ? 0 : count - point);
    if (count == 0 || shift < 0 || digits > LIMITS[shift]) {
      return units(parse(value), scale);
    }
    return (negative ? -digits : digits) * TENS[shift];
  }

  /** Returns the units of a decimal. */
  public static long units(BigDecimal value, int scale) {
    checkScale(scale);
    if (value.signum() == 0) {
      return 0;
    }
    // These come first because rescaling 1e999999999 or its inverse would exhaust the heap.
    long wholeDigits = (long) value.precision() - value.scale();
    if (wholeDigits + scale > SAFE_DIGITS + 1) {
      throw outOfRange(value.toString(), scale);
    }
    if (wholeDigits < -MAX_CHARS || value.precision() > MAX_CHARS) {
      throw tooPrecise(value, scale);
    }
    BigDecimal rounded = value.setScale(scale, RoundingMode.HALF_EVEN);
    BigDecimal units = rounded.scaleByPowerOfTen(scale);
    if (units.abs().compareTo(MAX) > 0) {
      throw outOfRange(value.toString(), scale);
    }
    if (rounded.compareTo(value) != 0) {
      BigDecimal stripped = value.stripTrailingZeros();
      if (!isResidue(stripped, rounded, scale)) {
        throw tooPrecise(stripped, scale);
      }
    }
    return units.longValueExact();
  }

  /** Returns the value of some units, without trailing zeros after the decimal point. */
  public static BigDecimal decimal(long units, int scale) {
    long digits = units;
    int decimals = scale;
    while (decimals > 0 && digits % 10 == 0) {
      digits /= 10;
      decimals--;
    }
    return BigDecimal.valueOf(digits, decimals);
  }

  /**
   * Checks that some units are in range.
   *
   * @throws IllegalArgumentException if their magnitude is over {@link #MAX_UNITS}
   */
  public static void checkUnits(long units, int scale) {
    if (!UnitRange.contains(units)) {
      throw outOfRange(decimal(units, scale).toPlainString(), scale);
    }
  }

  static void checkScale(int scale) {
    if (scale < 0 || scale > MAX_SCALE) {
      throw new IllegalArgumentException("scale must be from 0 to " + MAX_SCALE + ", not " + scale);
    }
  }

  /**
   * Residue is the print of a double, with 15 digits or more, that misses a whole unit by no more
   * than rounding explains: two steps of that double, or a longer sum's error if that is also under
   * a millionth of a unit.
   */
  private static boolean isResidue(BigDecimal value, BigDecimal rounded, int scale) {
    double binary = value.doubleValue();
    int digits = value.precision();
    if (digits < 15
        || (digits > 17
            && new BigDecimal(binary).round(new MathContext(digits)).compareTo(value) != 0)) {
      return false;
    }
    BigDecimal miss = value.subtract(rounded).abs();
    double missedUnits = miss.scaleByPowerOfTen(scale).doubleValue();
    // A subtraction leaves the error of its larger operands, and zeros in the low bits to show it.
    int zeros = Long.numberOfTrailingZeros(Double.doubleToLongBits(binary) | 1L << 52);
    double grain = Math.scalb(Math.ulp(binary), zeros);
    return (missedUnits < 1e-2 && miss.doubleValue() <= 2 * Math.ulp(binary))
        || (missedUnits < 1e-6 && miss.doubleValue() <= 256 * grain);
  }

  private static BigDecimal parse(CharSequence value) {
    if (value.length() > MAX_CHARS) {
      throw new IllegalArgumentException(
          Utf8.quote(value) + " is not a number: it has over " + MAX_CHARS + " characters");
    }
    try {
      return new BigDecimal(value.toString());
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(Utf8.quote(value) + " is not a number", e);
    }
  }

  private static IllegalArgumentException tooPrecise(BigDecimal value, int scale) {
    int decimals = value.scale();
    boolean fixable = decimals <= MAX_SCALE && value.unscaledValue().abs().bitLength() <= 60;
    return new IllegalArgumentException(
        Utf8.quote(decimals <= 40 ? value.toPlainString() : value.toString())
            + " has "
            + decimals
            + (decimals == 1 ? " decimal" : " decimals")
            + " but the scale is "
            + scale
            + (fixable ? "; use --scale " + decimals : "; no scale holds it, so round it first"));
  }

  private static IllegalArgumentException outOfRange(String value, int scale) {
    return new IllegalArgumentException(
        Utf8.quote(value)
            + " is out of range: at scale "
            + scale
            + " the largest magnitude is "
            + decimal(MAX_UNITS, scale).toPlainString()
            + (scale > 0 ? "; use a smaller --scale" : "; use a larger unit"));
  }
}
