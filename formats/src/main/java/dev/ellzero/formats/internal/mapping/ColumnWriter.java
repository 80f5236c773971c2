package dev.ellzero.formats.internal.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.compare.Column;
import dev.ellzero.formats.internal.value.BytesCache;
import dev.ellzero.formats.internal.value.ShortDecimal;
import dev.ellzero.formats.internal.value.Utf8Slice;
import dev.ellzero.sketch.internal.BytesText;
import org.jspecify.annotations.Nullable;

/**
 * Adds the cells of one compared column to what is hashed, by the quickest way to their canonical
 * text.
 */
final class ColumnWriter {
  private static final int CACHED_CELLS = 1 << 11;

  private final CanonicalCells canonical;
  private final CellBytes out;
  private final Column column;
  private final long number;
  private final boolean isMember;
  private final boolean isText;
  private final boolean keepsText;
  private final boolean keepsDigits;
  private final ShortDecimal decimal = new ShortDecimal();

  /** The canonical texts of recent cells, which pays for dates and booleans. */
  private @Nullable BytesCache<byte[]> recent;

  ColumnWriter(CanonicalCells canonical, CellBytes out, int position, @Nullable String member) {
    this.canonical = canonical;
    this.out = out;
    this.column = Column.of(position, member);
    this.number = out.column(position, member);
    this.isMember = member != null;
    this.isText = canonical.isText(column);
    this.keepsText = isText && !canonical.hasNullMarkers();
    this.keepsDigits = canonical.keepsDigits(column) && !canonical.hasNullMarkers();
  }

  void add(@Nullable Object value) {
    if (value instanceof Utf8Slice text) {
      addSlice(text);
    } else if (isText && value instanceof byte[] bytes && BytesText.readable(bytes) == null) {
      out.addBinary(number, bytes);
    } else {
      addCanonical(canonical.of(column, value));
    }
  }

  /** An empty member equals a missing one. */
  private void addCanonical(String text) {
    if (!isMember || !text.isEmpty()) {
      out.addText(number, text);
    }
  }

  private void addSlice(Utf8Slice cell) {
    byte[] bytes = cell.bytes();
    int end =
        keepsText && bytes[cell.from()] != '\\' ? cell.to() : keepsDigits ? endOfDigits(cell) : -1;
    if (end >= 0) {
      out.addText(number, bytes, cell.from(), end);
      return;
    }
    byte[] known = recent == null ? null : recent.get(bytes, cell.from(), cell.to());
    if (known == null) {
      addUnknown(cell);
    } else {
      out.addText(number, known, 0, known.length);
    }
  }

  private void addUnknown(Utf8Slice cell) {
    String text = canonical.of(column, cell.toString());
    addCanonical(text);
    // Only a digit or a letter is sure to start text that is neither empty, hex nor a document.
    if (!isText && !text.isEmpty() && Character.isLetterOrDigit(text.charAt(0))) {
      recent = recent == null ? new BytesCache<>(CACHED_CELLS) : recent;
      recent.put(cell.bytes(), cell.from(), cell.to(), text.getBytes(UTF_8));
    }
  }

  /**
   * Returns where a number ends without its trailing zeros, or -1 if its canonical text takes more
   * than that.
   */
  private int endOfDigits(Utf8Slice cell) {
    int length = decimal.read(cell) && !decimal.isAmbiguous() ? decimal.shortestLength() : -1;
    return length < 0 ? -1 : cell.from() + length;
  }
}
