package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.Utf8Slice;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Watches a file's rows for a footer that {@code --skip-last} should leave out. It only gives a
 * hint: the rows are summed or rejected like any others.
 */
final class FooterDetector {
  private static final String WORDS =
      "(?:(?:grand|sub)[- ]?)?total(?:s|e|t)?(?: (?:amount|general|général))?|totaal|sum|summe|gesamt(?:summe)?"
          + "|(?:closing |ending |end )?balance|saldo|end of \\w+|eof|trailer";
  private static final Pattern LABEL = Pattern.compile("(?iu)[* ]*(?:" + WORDS + ")[*:. ]*");

  /** What a label can start with, which spares most ids the pattern. */
  private static final String LABEL_STARTS = "*bcegstBCEGST";

  private static final int MAX_LABEL_CHARS = 30;
  private static final Pattern MENTION =
      Pattern.compile(
          "(?iu)\\b(?:" + WORDS + "|end|rows?|records?|generated|exported|printed|page)\\b");

  /** The reasons for rejecting a row that does not have the shape of the others. */
  private static final Pattern OTHER_SHAPE =
      Pattern.compile("the row has \\d+ cells? |the id is empty|there is no field ");

  /** In fewer rows, one is often the sum of the others by chance. */
  private static final int ROWS_FOR_A_SUM = 3;

  private static final int MAX_FOOTER_ROWS = 20;

  private final int idEnd;
  private final Supplier<String> current;
  private long ordinaryRows;
  private long sum;
  private long footerRows;
  private String firstFooterRow = "";

  /**
   * @param idEnd how many of a row's values make its id
   * @param current describes the current row
   */
  FooterDetector(int idEnd, Supplier<String> current) {
    this.idEnd = idEnd;
    this.current = current;
  }

  /**
   * Takes a row that was summed.
   *
   * @param amount its amount in units; 0 if rows are only counted
   */
  void summed(@Nullable Object[] values, long amount) {
    boolean isFooter = amount != 0 && amount == sum && ordinaryRows >= ROWS_FOR_A_SUM;
    for (int i = 0; i < idEnd && !isFooter; i++) {
      isFooter = isLabel(values[i]);
    }
    sum += amount;
    take(isFooter);
  }

  /** Takes a row that is far from the file's end, and so no footer. */
  void summedInBlock(long amount) {
    sum += amount;
    ordinaryRows++;
  }

  void rejected(String text, String reason) {
    take(MENTION.matcher(text).find() || OTHER_SHAPE.matcher(reason).find());
  }

  /** Takes the rows that another has watched, which were not the file's last. */
  void add(FooterDetector block) {
    ordinaryRows += block.ordinaryRows;
    sum += block.sum;
    footerRows = 0;
  }

  private void take(boolean isFooter) {
    if (!isFooter) {
      ordinaryRows++;
      footerRows = 0;
    } else if (footerRows++ == 0) {
      firstFooterRow = current.get();
    }
  }

  private static boolean isLabel(@Nullable Object value) {
    if (value instanceof Utf8Slice text) {
      return LABEL_STARTS.indexOf(text.bytes()[text.from()]) >= 0 && isLabel(text.toString());
    }
    if (!(value instanceof String cell)) {
      return value instanceof Map<?, ?> row
          && !row.isEmpty()
          && isLabel(row.values().iterator().next());
    }
    if (cell.length() > MAX_LABEL_CHARS) {
      return false;
    }
    String text = InputText.trim(cell);
    return !text.isEmpty()
        && LABEL_STARTS.indexOf(text.charAt(0)) >= 0
        && !Character.isDigit(text.charAt(text.length() - 1))
        && LABEL.matcher(text).matches();
  }

  /** Returns the hint for a file that has ended, of which some rows may be skipped already. */
  Optional<String> hint(int skipped) {
    if (ordinaryRows == 0 || footerRows == 0 || footerRows > MAX_FOOTER_ROWS) {
      return Optional.empty();
    }
    return Optional.of(
        firstFooterRow
            + (footerRows == 1 ? " looks like a footer" : " and what follows look like a footer")
            + "; to leave it out, put --with skip-last="
            + (skipped + footerRows)
            + " after this source");
  }
}
