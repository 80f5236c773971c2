package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.report.ReportWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;

/**
 * Sorts the reports between two flushes by window and key, so that the output does not depend on
 * the parallelism.
 */
public final class SortingWriter implements ReportWriter {

  /** Past this many entries and reports, what waits is written; the order is then only by batch. */
  private static final long MAX_WAITING = 300_000;

  private final ReportWriter writer;
  private final OutputStream out;
  private final List<ReportRecord> waiting = new ArrayList<>();
  private long waitingSize;

  /** {@code out} is the stream that the writer writes to. */
  public SortingWriter(ReportWriter writer, OutputStream out) {
    this.writer = writer;
    this.out = out;
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    waiting.add(report);
    waitingSize += 1 + report.getEntries().size();
    if (waitingSize > MAX_WAITING) {
      flush();
    }
  }

  @Override
  public void flush() throws IOException {
    if (waiting.isEmpty()) {
      return;
    }
    waiting.sort(ReportRecords.BY_WINDOW_AND_KEY.thenComparingLong(ReportRecord::getRevision));
    for (ReportRecord report : waiting) {
      writer.write(report);
    }
    waiting.clear();
    waitingSize = 0;
    writer.flush();
    if (out instanceof PrintStream console && console.checkError()) {
      throw NonRecoverable.because("standard output was closed before all reports were written");
    }
  }

  /** Ends the output without the reports that wait, which a restart would write again. */
  @Override
  public void close() throws IOException {
    writer.close();
  }
}
