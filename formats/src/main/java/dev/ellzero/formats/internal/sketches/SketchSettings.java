package dev.ellzero.formats.internal.sketches;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.SourceOptions;
import java.util.List;
import java.util.stream.Stream;

/** The settings that {@code ellzero sketch} puts in its records, beside the sketch's parameters. */
public final class SketchSettings {
  /**
   * Goes before {@code id-type} and {@code id-bytes} as they were given. With {@code --compare} the
   * sketch's own differ from those, since its ids hold a hash too.
   */
  public static final String OF_RECORDS = "record-";

  /** Names the version of the hash of compared cells. */
  public static final String COMPARE_VERSION = "compare-version";

  /**
   * The options that say how nulls, numbers and times are spelled. One source's own are not stored.
   */
  public static final List<Option<?>> SPELLING =
      List.of(
          SourceOptions.NULL,
          SourceOptions.DECIMAL_MARK,
          SourceOptions.TIME_UNIT,
          SourceOptions.TIME_FORMAT,
          SourceOptions.TIME_ZONE,
          SourceOptions.DATE_ORDER);

  private static final List<Option<?>> FIELDS =
      List.of(
          SourceOptions.ID,
          SourceOptions.COMPARE,
          SourceOptions.EXCEPT,
          SourceOptions.RENAME,
          SourceOptions.AS,
          SourceOptions.ROUND,
          SourceOptions.VALUE,
          SourceOptions.CREDIT,
          SourceOptions.DEBIT,
          SourceOptions.KEY,
          SourceOptions.TIME,
          SourceOptions.SIGN,
          SourceOptions.PLUS_WHEN,
          SourceOptions.MINUS_WHEN,
          SourceOptions.IGNORE_WHEN,
          SourceOptions.EXACT_IDS,
          SourceOptions.EMPTY_IS_ZERO);

  /**
   * The record options that are stored, as defaults for the other side. Those that locate records
   * or describe one file's layout are not.
   */
  public static final List<Option<?>> RECORD_OPTIONS =
      Stream.concat(FIELDS.stream(), SPELLING.stream()).toList();

  private SketchSettings() {}
}
