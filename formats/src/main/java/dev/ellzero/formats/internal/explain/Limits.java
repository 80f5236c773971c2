package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.EntryRecord;
import java.util.List;
import java.util.function.Predicate;

/**
 * How much is kept of each entry. The entries share fixed budgets, so the limits follow from their
 * number alone, and not from the order in which records are found.
 *
 * @param recordsASide how many records are shown of each side
 * @param chars the length at which a record's content, its key or a field's value is cut
 * @param idChars the length at which a whole id is cut
 * @param rowBytes the most heap that one record's compared cells may take
 */
record Limits(int recordsASide, int chars, int idChars, long rowBytes) {
  private static final int TEXT_CHARS = 50_000_000;
  private static final long CELL_BYTES = 200_000_000;
  private static final int MAX_CHARS = 4_000;
  private static final int MANY_ENTRIES = 10_000;

  static Limits of(List<EntryRecord> entries) {
    int recordsASide = entries.size() > MANY_ENTRIES ? 1 : 5;
    return new Limits(
        recordsASide,
        Math.min(MAX_CHARS, TEXT_CHARS / (2 * recordsASide * Math.max(1, entries.size()))),
        TEXT_CHARS / count(entries, EntryRecord::getTruncated),
        CELL_BYTES / (2L * count(entries, Versions::hasChange)));
  }

  private static int count(List<EntryRecord> entries, Predicate<EntryRecord> test) {
    return (int) Math.max(1, entries.stream().filter(test).count());
  }

  /** Returns the text, or at most {@code max} chars of its start and an ellipsis. */
  static String cut(String text, int max) {
    if (text.length() <= max) {
      return text;
    }
    return text.substring(0, Character.isLowSurrogate(text.charAt(max)) ? max - 1 : max) + "…";
  }
}
