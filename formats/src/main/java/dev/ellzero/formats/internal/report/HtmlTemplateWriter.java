package dev.ellzero.formats.internal.report;

import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.Locale;

/** Writes HTML from templates. Every argument is escaped, so data can only ever be text. */
final class HtmlTemplateWriter {
  /** An argument that is written as one {@code div} of a CSS class for each line of text. */
  record Lines(String style, List<String> text) {}

  private final Writer out;

  HtmlTemplateWriter(Writer out) {
    this.out = out;
  }

  /** Writes one line: the template, with each {@code {}} replaced by the next argument. */
  void line(String template, Object... arguments) throws IOException {
    int from = 0;
    for (Object argument : arguments) {
      int hole = template.indexOf("{}", from);
      out.write(template, from, hole - from);
      if (argument instanceof Lines lines) {
        for (String text : lines.text()) {
          out.write("<div class=\"" + escape(lines.style()) + "\">" + escape(text) + "</div>");
        }
      } else {
        out.write(escape(argument.toString()));
      }
      from = hole + 2;
    }
    out.write(template, from, template.length() - from);
    out.write('\n');
  }

  /** Returns a share as a CSS length. */
  static String percent(double share) {
    return String.format(Locale.ROOT, "%.3f%%", 100 * share);
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }
}
