package dev.ellzero.formats.internal.report;

import java.util.HexFormat;

/**
 * Escapes text from the input, so that it cannot send terminal commands, reorder a line or be
 * invisible.
 */
public final class TerminalText {
  private static final HexFormat HEX = HexFormat.of();

  private TerminalText() {}

  /** Returns the text on one line, with control and invisible characters as escapes. */
  public static String safe(String text) {
    StringBuilder shown = new StringBuilder(text.length());
    text.codePoints().forEach(point -> append(shown, point));
    return shown.toString();
  }

  /**
   * Returns an id or key as it is, or as a JSON string where it would be misread: if it is empty,
   * has a space at an end, holds an invisible character or looks like a JSON string itself.
   */
  public static String literal(String text) {
    boolean plain =
        !text.isEmpty()
            && !text.startsWith(" ")
            && !text.endsWith(" ")
            && !(text.startsWith("\"") && text.endsWith("\""))
            && text.codePoints().noneMatch(TerminalText::isHidden);
    return plain ? text : quoted(text);
  }

  /** Returns text as a JSON string. */
  static String quoted(String text) {
    return '"' + safe(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
  }

  /** Returns whether a reader could not see the character, or would take it for a plain space. */
  static boolean isHidden(int point) {
    return switch (Character.getType(point)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      case Character.SPACE_SEPARATOR -> point != ' ';
      default -> false;
    };
  }

  /** Returns one UTF-16 unit as JSON escapes it. */
  static String escape(char unit) {
    return "\\u" + HEX.toHexDigits(unit);
  }

  private static void append(StringBuilder shown, int point) {
    if (!isHidden(point)) {
      shown.appendCodePoint(point);
      return;
    }
    for (char unit : Character.toChars(point)) {
      shown.append(
          switch (unit) {
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            case '\t' -> "\\t";
            default -> escape(unit);
          });
    }
  }
}
