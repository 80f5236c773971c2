package dev.ellzero.flink.internal.parse;

/** Bounds on input, far above real use and low enough that no record can exhaust a 512 MB heap. */
final class Limits {
  static final int RECORD_BYTES = 8 << 20;
  static final int DEPTH = 100;
  static final int VALUES = 250_000;
  static final int CSV_LINES = 10_000;
  static final int NUMBER_DIGITS = 400;
  static final int AVRO_BLOCK_BYTES = 64 << 20;
  static final int DECOMPRESSOR_KIB = 100 << 10;

  /** How much of a record that is too large is kept as its original. */
  static final int KEPT_BYTES = 64 << 10;

  static final String TOO_LARGE = "the record is larger than the limit of 8 MiB";
  static final String TOO_DEEP = "the record is nested deeper than the limit of 100 levels";
  static final String TOO_MANY = "the record has more than the limit of 250,000 values";

  private Limits() {}
}
