package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.check.CheckResult;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.topic.ClientOptions;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.ReportWriter;
import dev.ellzero.formats.internal.report.Verdict;
import java.io.IOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ellzero query}. */
@Command(
    name = "query",
    description = "Ask the running job, and print its answer.",
    customSynopsis = "ellzero query [--key KEY] [--window-start TIME] [OPTIONS]",
    sortOptions = false,
    modelTransformer = QueryCommand.Options.class)
public final class QueryCommand implements Callable<Integer> {
  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description = "The key to report. Without it, report the updates that have no key.")
  private @Nullable String key;

  @Option(
      names = "--window-start",
      paramLabel = "TIME",
      description =
          "An open or retained window, such as 2026-01-05T10:00:00Z. Without it, the running"
              + " total.")
  private @Nullable String windowStart;

  @Mixin private ClientOptions client;

  /** Adds the job's options that locate it: its name and its brokers. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return JobOptions.SET.addTo(command, List.of(JobOptions.NAME, KafkaAccess.BOOTSTRAP_SERVERS));
    }
  }

  public QueryCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Settings settings = JobOptions.SET.read(spec.commandLine().getParseResult()).settings();
    JobQuery query =
        new JobQuery(
            KafkaAccess.from(settings),
            settings.get(JobOptions.NAME),
            key,
            windowStart == null ? null : instant(windowStart),
            client.timeout());
    ReportRecord answer = query.answer(notice -> streams.err().println("ellzero: " + notice));
    try (ReportWriter writer = client.format().open(streams.out(), false)) {
      writer.write(answer);
    }
    if (key == null && answer.getUpdates() == 0 && !ClientOptions.isIncomplete(answer)) {
      streams.err().println("ellzero: if the job's updates have keys, name one with --key");
    }
    if (client.check()) {
      CheckResult check = judge(answer);
      streams.err().println("ellzero: " + check.line());
      return check.status();
    }
    return ClientOptions.isIncomplete(answer) ? ExitStatus.INCOMPLETE : ExitCode.OK;
  }

  private static CheckResult judge(ReportRecord answer) {
    Verdict verdict = Verdict.of(answer);
    CheckResult check = new CheckResult().add(verdict, 1);
    // A mistyped key, or a job that has read nothing yet, is answered as EXACT and empty.
    return verdict == Verdict.CLEAR && answer.getUpdates() == 0
        ? check.doubt("this key and window have no updates to judge")
        : check;
  }

  private static Instant instant(String text) {
    try {
      return Instant.ofEpochMilli(OffsetDateTime.parse(text).toInstant().toEpochMilli());
    } catch (DateTimeParseException | ArithmeticException e) {
      throw new UsageException(
          "--window-start \""
              + text
              + "\": expected a time with a zone, as in 2026-01-05T10:00:00Z");
    }
  }
}
