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
  WITH_DETAILS(",sources,caveats");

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
    byte[] shorter = WITHOUT_DETAILS.line.getBytes(UTF_8);
    try (InputStream in = Files.newInputStream(file)) {
      return Arrays.equals(in.readNBytes(shorter.length), shorter) ? WITHOUT_DETAILS : WITH_DETAILS;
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
