package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.mapping.RecordCursor;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Ends a file's records early, for {@code --skip-last}. A second reader of the same file stays that
 * many records ahead, so this works in every format and holds no record in memory.
 */
final class FooterSkipper implements Closeable {
  private static final int SHOWN_ROWS = 3;

  private final RecordCursor ahead;
  private final int count;
  private final List<String> shown = new ArrayList<>();
  private int lead;
  private int skipped;
  private boolean ended;

  /** The cursor must be at the start of the same file as the reader that is given to next. */
  FooterSkipper(RecordCursor ahead, int count) {
    this.ahead = ahead;
    this.count = count;
  }

  /**
   * Moves a reader to its next record, and returns false if only the footer is left.
   *
   * @param current describes the reader's current record
   */
  boolean next(RecordReader records, Supplier<String> current) throws IOException {
    while (!ended && lead <= count) {
      if (ahead.next()) {
        lead++;
      } else {
        ended = true;
      }
    }
    if (!ended) {
      lead--;
      return records.next();
    }
    for (; lead > 0 && records.next(); lead--) {
      if (++skipped <= SHOWN_ROWS) {
        shown.add(current.get());
      }
    }
    return false;
  }

  /** Says what was left out, once the file has ended. */
  Optional<String> note() {
    return skipped == 0
        ? Optional.empty()
        : Optional.of(
            "--skip-last left out "
                + String.join(", ", shown)
                + (skipped > shown.size() ? " and " + (skipped - shown.size()) + " more" : ""));
  }

  @Override
  public void close() throws IOException {
    ahead.close();
  }
}
