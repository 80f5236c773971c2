package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** One JSON object a line. */
final class JsonLinesWriter implements ReportWriter {
  private final OutputStream out;

  JsonLinesWriter(OutputStream out) {
    this.out = new BufferedOutputStream(out);
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    out.write(ReportJson.encode(report));
    out.write('\n');
  }

  @Override
  public void flush() throws IOException {
    out.flush();
  }
}
