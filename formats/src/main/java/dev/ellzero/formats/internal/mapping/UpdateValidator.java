package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.KeyText;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.SketchSpec;
import org.jspecify.annotations.Nullable;

/**
 * The rules for the id, value, key and time of an update, whichever parser read it. A broken rule
 * is an IllegalArgumentException, which a parser passes to {@link #reason} to reject the record.
 *
 * @param needsTime whether the job has windows
 */
public record UpdateValidator(SketchSpec sketch, boolean needsTime) {
  private static final int MAX_REASON_CHARS = 400;

  /** Checks the text of a key, and returns it; null if it is empty, which means no key. */
  public static @Nullable String key(String text) {
    KeyText.check(text);
    return text.isEmpty() ? null : text;
  }

  /** Refuses an id whose text, once trimmed, has no characters or bytes. */
  public static void checkIdLength(int length) {
    if (length == 0) {
      throw new IllegalArgumentException("the id is empty");
    }
  }

  /** Refuses an id or a value that the sketch cannot hold. */
  public void checkIdAndValue(Update update) {
    sketch.check(update.id, update.units);
  }

  /** Returns whether the job has windows and the update has no time that falls in one. */
  public boolean lacksTime(Update update) {
    return needsTime && !Windows.isInRange(update.time);
  }

  /** Returns why a record is rejected, cut to a length that suits a message. */
  public static String reason(IllegalArgumentException broken) {
    return MessageText.clip(String.valueOf(broken.getMessage()), MAX_REASON_CHARS);
  }
}
