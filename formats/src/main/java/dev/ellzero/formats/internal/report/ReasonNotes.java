package dev.ellzero.formats.internal.report;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The sentences that later steps add to a report's {@code reason}, after the decoder's own, which
 * has no full stop. Text output words the decoder's part itself, and shows these as they are.
 */
public final class ReasonNotes {
  private static final String AFTER_DECODER = ". ";

  private ReasonNotes() {}

  /** Returns a reason with one more sentence. */
  public static String add(@Nullable String reason, String sentence) {
    return reason == null
        ? sentence
        : reason + (reason.endsWith(".") ? " " : AFTER_DECODER) + sentence;
  }

  static Optional<String> in(String reason) {
    int end = reason.indexOf(AFTER_DECODER);
    return end < 0 ? Optional.empty() : Optional.of(reason.substring(end + AFTER_DECODER.length()));
  }
}
