package dev.ellzero.formats.internal.value;

/** Bounds on input, far above real use and low enough that no record can exhaust a 512 MB heap. */
public final class InputLimits {
  public static final int RECORD_BYTES = 8 << 20;
  public static final int DEPTH = 100;
  public static final int VALUES = 250_000;
  public static final int CSV_LINES = 10_000;
  public static final int NUMBER_DIGITS = 400;
  public static final int AVRO_BLOCK_BYTES = 64 << 20;
  public static final int PARQUET_FOOTER_BYTES = 64 << 20;
  public static final int WORKBOOK_PART_BYTES = 64 << 20;
  public static final int SHARED_STRINGS_BYTES = 1 << 30;
  public static final int DECOMPRESSOR_KIB = 100 << 10;

  /** How many bytes of an oversized record are kept with its rejection. */
  public static final int KEPT_BYTES = 64 << 10;

  public static final String TOO_LARGE = "the record is larger than the limit of 8 MiB";
  public static final String TOO_DEEP = "the record is nested deeper than the limit of 100 levels";
  public static final String TOO_MANY = "the record has more than the limit of 250,000 values";

  private InputLimits() {}
}
