package dev.ellzero.formats.internal.value;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Base64;

/**
 * Makes decimals from input, refusing those that would take long to write out, like 1e999999999.
 */
public final class Decimals {
  public static final String TOO_LONG = "a number has more than the limit of 400 digits";

  private Decimals() {}

  /** Returns a float in its shortest spelling. NaN and the infinities stay text. */
  public static Object shortest(float number) {
    String text = NumberOutput.toString(number, true);
    return Float.isFinite(number) ? new BigDecimal(text) : text;
  }

  /** Does the same for a double. */
  public static Object shortest(double number) {
    String text = NumberOutput.toString(number, true);
    return Double.isFinite(number) ? new BigDecimal(text) : text;
  }

  /** Returns 64 unsigned bits as a Long, or as a decimal where they do not fit one. */
  public static Object unsigned(long bits) {
    return bits >= 0 ? Long.valueOf(bits) : (Object) new BigDecimal(Long.toUnsignedString(bits));
  }

  public static BigDecimal bounded(BigDecimal number) throws BadRecordException {
    if (number.scale() > InputLimits.NUMBER_DIGITS || number.scale() < -InputLimits.NUMBER_DIGITS) {
      throw new BadRecordException(TOO_LONG);
    }
    return number;
  }

  /** Reads the two's complement form of Avro and Kafka Connect. */
  public static BigDecimal of(byte[] unscaled, int scale) throws BadRecordException {
    if (unscaled.length > InputLimits.NUMBER_DIGITS / 2) {
      throw new BadRecordException(TOO_LONG);
    }
    if (unscaled.length == 0) {
      throw new BadRecordException("a decimal has no bytes");
    }
    return bounded(new BigDecimal(new BigInteger(unscaled), scale));
  }

  public static BigDecimal ofBase64(String text, int scale) throws BadRecordException {
    try {
      return of(Base64.getDecoder().decode(text), scale);
    } catch (IllegalArgumentException e) {
      throw new BadRecordException(MessageText.quote(text) + " is not a decimal in base64");
    }
  }
}
