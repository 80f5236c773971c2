package dev.ellzero.formats.internal.report;

import java.io.IOException;
import java.io.OutputStream;

/** The formats of a report file. The text formats are UTF-8. */
public enum ReportFormat {
  /** For people to read. */
  TABLE,
  /** One report a line. */
  JSON,
  /** One entry a row. */
  CSV,
  /** An Avro container file. */
  AVRO,
  /** One self-contained page, written when the writer closes. */
  HTML;

  /** Returns whether more reports can follow finished output. */
  public boolean appendable() {
    return this != AVRO && this != HTML;
  }

  /** Returns whether the format has a place for the records behind an entry. */
  public boolean showsRecords() {
    return this != CSV && this != AVRO;
  }

  /**
   * Starts writing reports.
   *
   * @param continuing whether the stream already holds reports, and so needs no header
   */
  public ReportWriter open(OutputStream out, boolean continuing) throws IOException {
    if (continuing && !appendable()) {
      throw new IllegalArgumentException(this + " output cannot be continued; write a new file");
    }
    return switch (this) {
      case TABLE -> new TableWriter(out, continuing);
      case JSON -> new JsonLinesWriter(out);
      case CSV -> new CsvWriter(out, CsvHeader.WITH_KINDS, continuing);
      case AVRO -> new AvroContainerWriter(out);
      case HTML -> new HtmlPageWriter(out);
    };
  }
}
