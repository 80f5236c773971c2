package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The columns of CSV output. Output that is continued keeps those that it began with. */
public enum CsvHeader {
  /** Ends at {@code reason}, which therefore sums up the caveats. */
  WITHOUT_DETAILS(""),
  WITH_DETAILS(",sources,caveats"),
  WITH_KINDS(",sources,caveats,changedRecords,kind");

  private final String line;

  CsvHeader(String lastColumns) {
    line =
        "key,windowStart,windowEnd,revision,status,updates,estimatedSupport,"
            + "id,value,error,truncated,suggestedCapacity,missedBelow,reason"
            + lastColumns
            + "\n";
  }

  /** Returns the columns that a file began with. */
  public static CsvHeader of(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(WITH_KINDS.line.length()), UTF_8);
      return Arrays.stream(values())
          .filter(header -> start.startsWith(header.line))
          .findFirst()
          .orElse(WITH_KINDS);
    }
  }

  /** Returns a writer of more rows under this header, which the stream already has. */
  public ReportWriter continueIn(OutputStream out) throws IOException {
    return new CsvWriter(out, this, true);
  }

  String line() {
    return line;
  }
}
