package dev.ellzero.formats.internal.value;

/**
 * Reads a number such as -12.50 that has at most eight characters after its sign. It works on one
 * word, since a loop over so few bytes costs several times as much. It is reused for each number.
 */
public final class ShortDecimal {
  private static final long EVERY_BYTE = 0x0101010101010101L;

  private boolean negative;
  private int wholeDigits;
  private int decimals;

  /** The digits, one a byte, with the last in the highest. */
  private long digits;

  /** Returns whether the text is such a number, with digits on both sides of any point. */
  public boolean read(Utf8Slice text) {
    negative = text.bytes()[text.from()] == '-';
    int start = negative ? text.from() + 1 : text.from();
    int length = text.to() - start;
    if (length == 0 || length > Long.BYTES || start > text.bytes().length - Long.BYTES) {
      return false;
    }
    // The shifts drop what follows the number. A point becomes 0x1E, and the digits 0 to 9.
    long word =
        (ByteSearch.word(text.bytes(), start) ^ ('0' * EVERY_BYTE))
            << (Byte.SIZE * (Long.BYTES - length));
    long point = Long.lowestOneBit(ByteSearch.matches(word, (char) ('.' ^ '0')));
    decimals = point == 0 ? 0 : Long.numberOfLeadingZeros(point) / Byte.SIZE;
    wholeDigits = point == 0 ? length : length - decimals - 1;
    digits = point == 0 ? word : (word & ((point >>> 7) - 1)) << Byte.SIZE | (word & -(point << 1));
    boolean onlyDigits = ((digits | (digits + 6 * EVERY_BYTE)) & ~(0x0F * EVERY_BYTE)) == 0;
    return onlyDigits && wholeDigits > 0 && (point == 0 || decimals > 0);
  }

  /** Returns whether the point may separate thousands, as in 1.234. */
  public boolean isAmbiguous() {
    return decimals == 3;
  }

  public int decimals() {
    return decimals;
  }

  /** Returns the number without its point. */
  public long unscaled() {
    long pairs = (digits * 10 + (digits >>> 8)) & 0x00FF00FF00FF00FFL;
    long quads = (pairs * 100 + (pairs >>> 16)) & 0x0000FFFF0000FFFFL;
    long all = (quads * 10_000 + (quads >>> 32)) & 0xFFFFFFFFL;
    return negative ? -all : all;
  }

  /**
   * Returns how long the text is without trailing zeros after the point; -1 for one like 007 or -0.
   */
  public int shortestLength() {
    long first = digits >>> (Byte.SIZE * (Long.BYTES - wholeDigits - decimals)) & 0xFF;
    if ((first == 0 && wholeDigits > 1) || (digits == 0 && negative)) {
      return -1;
    }
    int kept = Math.max(0, decimals - Long.numberOfLeadingZeros(digits) / Byte.SIZE);
    return (negative ? 1 : 0) + wholeDigits + (kept == 0 ? 0 : 1 + kept);
  }
}
