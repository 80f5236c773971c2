package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.check.CheckResult;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.topic.ClientOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.ReportWriter;
import dev.ellzero.formats.internal.report.Verdict;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** The options with which {@code query} and {@code explain} name one report. */
public final class ReportSelection {
  @Option(
      names = "--key",
      paramLabel = "KEY",
      description = "The key to report. Without it, report the updates that have no key.")
  private @Nullable String key;

  @Option(
      names = "--window-start",
      paramLabel = "TIME",
      description = "The window, such as 2026-01-05T10:00:00Z. Without it, the running total.")
  private @Nullable String windowStart;

  public @Nullable String key() {
    return key;
  }

  /** Returns null for the running total. */
  public @Nullable Instant windowStart() {
    try {
      return windowStart == null
          ? null
          : Instant.ofEpochMilli(OffsetDateTime.parse(windowStart).toInstant().toEpochMilli());
    } catch (DateTimeParseException | ArithmeticException e) {
      throw new UsageException(
          "--window-start \""
              + windowStart
              + "\": expected a time with a zone, as in 2026-01-05T10:00:00Z");
    }
  }

  /** Prints the report that was named, and returns the exit status. */
  public int print(ReportRecord report, ClientOptions client, CommandStreams streams)
      throws IOException {
    try (ReportWriter writer = client.format().open(streams.out(), false)) {
      writer.write(report);
    }
    if (key == null && report.getUpdates() == 0 && !ClientOptions.isIncomplete(report)) {
      streams.err().println("ellzero: if the job's updates have keys, name one with --key");
    }
    if (client.check()) {
      CheckResult check = judge(report);
      streams.err().println("ellzero: " + check.line());
      return check.status();
    }
    return ClientOptions.isIncomplete(report) ? ExitStatus.INCOMPLETE : ExitCode.OK;
  }

  private static CheckResult judge(ReportRecord report) {
    Verdict verdict = Verdict.of(report);
    CheckResult check = new CheckResult().add(verdict, 1);
    // A mistyped key, or a job that has read nothing yet, is answered as EXACT and empty.
    return verdict == Verdict.CLEAR && report.getUpdates() == 0
        ? check.doubt("this key and window have no updates to judge")
        : check;
  }
}
