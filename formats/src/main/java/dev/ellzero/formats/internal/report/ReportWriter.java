package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.Closeable;
import java.io.IOException;

/** Writes reports to a stream that belongs to the caller. For one thread at a time. */
public interface ReportWriter extends Closeable {
  /** Writes a report, or one part of it. */
  void write(ReportRecord report) throws IOException;

  /** Passes on what has been written, as far as the format allows before its end. */
  void flush() throws IOException;

  /** Finishes the output and flushes it. The stream stays open. */
  @Override
  default void close() throws IOException {
    flush();
  }
}
