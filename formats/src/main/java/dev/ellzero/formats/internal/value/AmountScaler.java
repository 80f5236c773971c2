package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.LocatedSpec;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/**
 * Turns an amount into a sketch's units: it applies {@code --multiply}, then {@code --round}, then
 * the scale. An amount that does not fit gets an IllegalArgumentException with the options to set.
 */
public final class AmountScaler {
  /** What {@link #plainUnits} gives for text that it leaves to others. */
  public static final long NOT_PLAIN = Long.MIN_VALUE;

  /** A longer text may be the print of a float or a double. */
  private static final int SHORT_TEXT = 15;

  private static final BigDecimal MAX_UNITS = BigDecimal.valueOf(FixedPoint.MAX_UNITS);

  private final int scale;
  private final BigDecimal factor;
  private final @Nullable Integer round;
  private final boolean multiplies;
  private final boolean isPlain;
  private final ShortDecimal plain = new ShortDecimal();

  public AmountScaler(Settings settings, int scale) {
    this.scale = scale;
    this.factor = settings.find(SourceOptions.MULTIPLY).orElse(BigDecimal.ONE);
    this.round = settings.find(SourceOptions.ROUND).orElse(null);
    this.multiplies = factor.compareTo(BigDecimal.ONE) != 0;
    // At these scales, eight digits are always in range.
    this.isPlain = !multiplies && round == null && scale <= FixedPoint.MAX_SCALE - Long.BYTES;
  }

  public long units(long amount) {
    if (multiplies) {
      return units(BigDecimal.valueOf(amount));
    }
    try {
      return FixedPoint.units(amount, scale);
    } catch (IllegalArgumentException outOfRange) {
      return units(BigDecimal.valueOf(amount));
    }
  }

  /** Takes text such as {@code -12.50} or {@code 1e3}. */
  public long units(CharSequence amount) {
    if (multiplies || round != null || amount.length() > SHORT_TEXT) {
      return units(parse(amount.toString()));
    }
    try {
      return FixedPoint.units(amount, scale);
    } catch (IllegalArgumentException doesNotFit) {
      return units(parse(amount.toString()));
    }
  }

  /**
   * Returns the units of a {@link ShortDecimal} that needs no more than scaling, or else {@link
   * #NOT_PLAIN}.
   */
  public long plainUnits(Utf8Slice amount) {
    return isPlain && plain.read(amount) && !plain.isAmbiguous() && plain.decimals() <= scale
        ? FixedPoint.units(plain.unscaled(), scale - plain.decimals())
        : NOT_PLAIN;
  }

  private static BigDecimal parse(String text) {
    BigDecimal number;
    try {
      number = new BigDecimal(text);
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(MessageText.quote(text) + " is not a number", e);
    }
    if (number.signum() != 0 && Math.abs((long) number.scale()) > InputLimits.NUMBER_DIGITS) {
      throw new IllegalArgumentException(
          MessageText.quote(text) + " is out of range: " + Decimals.TOO_LONG);
    }
    return number;
  }

  public long units(BigDecimal written) {
    if (written.signum() == 0) {
      return 0;
    }
    BigDecimal amount = adjusted(written);
    try {
      return FixedPoint.units(amount, scale);
    } catch (IllegalArgumentException e) {
      if (FloatResidue.isNegligible(amount, scale) && FloatResidue.isZero(written)) {
        return 0;
      }
      throw new IllegalArgumentException(
          show(written)
              + (multiplies ? " times " + factor.toPlainString() : "")
              + (fits(amount, scale) ? tooPrecise(amount.stripTrailingZeros()) : tooLarge(amount)),
          e);
    }
  }

  /** Residue goes first: multiplying would hide it, and in rounding it would decide a tie. */
  private BigDecimal adjusted(BigDecimal written) {
    if (!multiplies && round == null) {
      return FloatResidue.narrowed(written, scale);
    }
    int decimals = (round == null ? scale : round + 1) - factor.scale();
    BigDecimal product = FloatResidue.removed(written, decimals).multiply(factor);
    return round == null ? product : product.setScale(round, RoundingMode.HALF_EVEN);
  }

  /**
   * Rounding always works, so it is always offered. A larger scale takes away range, so it is
   * offered with its limit, and not for the many digits that a division leaves.
   */
  private String tooPrecise(BigDecimal amount) {
    int decimals = amount.scale();
    boolean scaleHelps =
        decimals <= FixedPoint.MAX_SCALE && amount.precision() < 15 && fits(amount, decimals);
    return " has "
        + decimals
        + (decimals == 1 ? " decimal" : " decimals")
        + " but the scale is "
        + scale
        + "; use "
        + (scaleHelps
            ? "--scale " + decimals + " if no sum is over " + largest(decimals) + ", or "
            : "")
        + "--round "
        + scale
        + " to round it";
  }

  /** A smaller scale comes with rounding, or the next error would ask for the larger one again. */
  private String tooLarge(BigDecimal amount) {
    int smaller = Math.min(scale - 1, LocatedSpec.DEFAULT_SCALE);
    while (smaller >= 0 && !fits(amount, smaller)) {
      smaller--;
    }
    return " is out of range: at scale "
        + scale
        + " the largest magnitude is "
        + FixedPoint.decimal(FixedPoint.MAX_UNITS, scale).toPlainString()
        + (smaller >= 0
            ? "; use --scale " + smaller + " --round " + smaller
            : "; no scale holds it, so change its unit with --multiply");
  }

  private static boolean fits(BigDecimal amount, int scale) {
    return amount.abs().scaleByPowerOfTen(scale).compareTo(MAX_UNITS) <= 0;
  }

  private static String largest(int scale) {
    return MAX_UNITS.movePointLeft(scale).toBigInteger().toString();
  }

  private static String show(BigDecimal number) {
    return MessageText.quote(
        Math.abs(number.scale()) <= 40 ? number.toPlainString() : number.toString());
  }
}
