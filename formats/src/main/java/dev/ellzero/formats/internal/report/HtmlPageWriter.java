package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;

/**
 * One self-contained HTML page. It reads without scripts; its one script only filters the tables,
 * and its content security policy allows no other script and no request.
 */
final class HtmlPageWriter implements ReportWriter {
  private final PageContent content = PageContent.ofFile();
  private final Writer out;
  private boolean closed;

  HtmlPageWriter(OutputStream out) {
    this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
  }

  @Override
  public void write(ReportRecord report) {
    content.add(report);
  }

  @Override
  public void flush() {
    // A later report can change any part of the page.
  }

  @Override
  public void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    PageAssets assets = new PageAssets(false);
    assets.writeHead(out);
    if (content.reports().isEmpty()) {
      out.write("<p>There are no reports.</p>\n");
    } else {
      new PageSections(content, new HtmlTemplateWriter(out)).write();
      assets.writeScript(out);
    }
    out.write("</body></html>\n");
    out.flush();
  }
}
