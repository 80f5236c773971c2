package dev.ellzero.cli.internal.tail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.RejectedJson;
import dev.ellzero.formats.internal.report.ReportFormat;
import dev.ellzero.formats.internal.report.ReportWriter;
import dev.ellzero.formats.internal.report.TerminalText;
import java.io.IOException;
import java.io.PrintStream;

/** Prints reports and rejected records. Ctrl-C closes it from another thread, between records. */
final class RecordPrinter implements AutoCloseable {
  private static final int CHARACTERS_SHOWN = 200;

  private final ReportFormat format;
  private final PrintStream out;
  private final ReportWriter reports;
  private boolean closed;

  RecordPrinter(ReportFormat format, PrintStream out) throws IOException {
    this.format = format;
    this.out = out;
    this.reports = format.open(out, false);
  }

  synchronized void print(ReportRecord report) throws IOException {
    if (!closed) {
      reports.write(report);
    }
  }

  synchronized void print(RejectedRecord rejected) throws IOException {
    byte[] line =
        switch (format) {
          case JSON -> RejectedJson.encode(rejected);
          case TABLE -> describe(rejected).getBytes(UTF_8);
          case CSV, AVRO, HTML ->
              throw new UsageException(
                  "this topic has rejected records; give --output-format table or json");
        };
    if (!closed) {
      reports.flush();
      out.writeBytes(line);
      out.write('\n');
    }
  }

  synchronized void flush() throws IOException {
    if (!closed) {
      reports.flush();
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    reports.close();
  }

  private static String describe(RejectedRecord rejected) {
    String original = UTF_8.decode(rejected.getOriginal().duplicate()).toString();
    if (original.length() > CHARACTERS_SHOWN) {
      original =
          original.substring(0, CHARACTERS_SHOWN)
              + "… ("
              + rejected.getOriginalLength()
              + " bytes)";
    }
    return TerminalText.safe(rejected.getCause() + "  " + Rejections.describe(rejected))
        + "\n  "
        + TerminalText.safe(original);
  }
}
