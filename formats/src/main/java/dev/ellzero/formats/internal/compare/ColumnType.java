package dev.ellzero.formats.internal.compare;

/** How the cells of a column are compared. A value that is not of the type is compared as text. */
public enum ColumnType {
  TEXT("text"),
  /** Exact, but for the residue that binary floating point leaves in the last digits. */
  NUMBER("numbers"),
  /** As NUMBER, but a string stays text in a format that has numbers, such as JSON. */
  BARE_NUMBER("numbers"),
  DECIMAL("exact decimals"),
  /** Rounded to the nearest 32-bit float. */
  FLOAT("32-bit floats"),
  TIME("times"),
  /**
   * A time, but a midnight without a zone is a date, to which {@code --time-zone} does not apply.
   */
  DATE("dates"),
  BOOLEAN("booleans"),
  UUID("UUIDs"),
  JSON("JSON");

  private final String plural;

  ColumnType(String plural) {
    this.plural = plural;
  }

  /** Returns the words for "compared as ...". */
  String plural() {
    return plural;
  }

  /** Returns whether the two types give every value that both read the same canonical text. */
  public boolean agreesWith(ColumnType other) {
    return plural.equals(other.plural);
  }
}
