package dev.ellzero.formats.internal.report;

import java.io.IOException;
import java.io.Writer;
import java.util.Locale;

/** Writes HTML from templates. Every argument is escaped, so data can only ever be text. */
final class HtmlTemplateWriter {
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
      out.write(escape(argument.toString()));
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
