package dev.ellzero.formats.internal.value;

import java.util.Collection;
import java.util.stream.Collectors;

/** Shows input in an error message, where it must be short and on one line. */
public final class MessageText {
  private static final int SHOWN_CHARS = 80;
  private static final int SHOWN_NAMES = 40;

  private MessageText() {}

  /** Returns input as a message shows it: quoted, short and on one line. */
  public static String quote(String text) {
    return '"' + clip(text, SHOWN_CHARS) + '"';
  }

  public static String clip(String text, int max) {
    StringBuilder shown = new StringBuilder();
    text.codePoints()
        .limit(max)
        .forEach(c -> shown.appendCodePoint(Character.isISOControl(c) ? ' ' : c));
    return shown.length() < text.length() ? shown + "..." : shown.toString();
  }

  public static String names(Collection<String> names) {
    String shown =
        names.stream().limit(SHOWN_NAMES).map(MessageText::quote).collect(Collectors.joining(", "));
    if (names.isEmpty()) {
      return "none";
    }
    return names.size() > SHOWN_NAMES
        ? shown + " and " + (names.size() - SHOWN_NAMES) + " more"
        : shown;
  }
}
