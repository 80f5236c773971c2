package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.Main;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.formats.internal.report.ReportJson;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;

/** A finished call of the {@code ellzero} command in this process. */
public record Run(int status, String out, String err) {
  /** Runs a command line; see {@link #words}. */
  public static Run of(String line, Object... values) {
    return of(words(line, values));
  }

  public static Run of(List<String> arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int status =
        Main.run(
            arguments.toArray(String[]::new),
            new PrintStream(out, true, UTF_8),
            new PrintStream(err, true, UTF_8));
    return new Run(status, out.toString(UTF_8), err.toString(UTF_8));
  }

  /** Starts a job with the options of {@code ellzero run}, and drops its standard output. */
  public static EmbeddedJob start(String options, Object... values) throws Exception {
    return EmbeddedJob.start(
        words(options, values), new PrintStream(OutputStream.nullOutputStream()));
  }

  /** Splits a line at spaces, then puts the next value in place of each %s. */
  public static List<String> words(String line, Object... values) {
    List<String> words = new ArrayList<>();
    int next = 0;
    for (String word : line.strip().split("\\s+")) {
      words.add(word.contains("%s") ? word.replace("%s", String.valueOf(values[next++])) : word);
    }
    return words;
  }

  /** Returns the reports that {@code --output-format json} printed, in the first schema. */
  public List<ReportRecord> reports() throws Exception {
    return details().stream().map(ReportSchemas::toFirst).toList();
  }

  /** Returns the same with their sources and caveats. */
  public List<dev.ellzero.avro.v2.ReportRecord> details() {
    return out.lines().map(line -> ReportJson.decode(line.getBytes(UTF_8))).toList();
  }
}
