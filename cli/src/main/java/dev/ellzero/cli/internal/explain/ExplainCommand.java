package dev.ellzero.cli.internal.explain;

import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.query.ReportSelection;
import dev.ellzero.cli.internal.topic.ClientOptions;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.SketchSources;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.explain.Explainer;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.report.TerminalText;
import dev.ellzero.formats.internal.time.Windows;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code ellzero explain}. It only reads, and the job does not notice it. */
@Command(
    name = "explain",
    description = "Show the records behind one report of a job.",
    customSynopsis = "ellzero explain --config FILE [--key KEY] [--window-start TIME] [OPTIONS]",
    sortOptions = false,
    modelTransformer = ExplainCommand.Options.class)
public final class ExplainCommand implements Callable<Integer> {
  private final CommandStreams streams;

  @Spec private CommandSpec spec;

  @Mixin private ReportSelection selection;

  @Mixin private ClientOptions client;

  /** Adds the job's options that locate it. The rest come from its configuration. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return JobOptions.SET.addTo(command, List.of(KafkaAccess.BOOTSTRAP_SERVERS));
    }
  }

  public ExplainCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    JobPlan plan = plan();
    ReportSpan span = span(plan.windows(), selection.windowStart());

    Explainer.Result result =
        new ReportInquiry(plan, selection.key(), span, client.timeout(), this::say).explain();
    int status = selection.print(result.reports().get(0), client, streams);
    if (result.addsUp() && !result.lacksRecords()) {
      return status;
    }
    say("the records found do not account for the whole report; see the notes on its entries");
    return status == ExitCode.OK ? ExitStatus.INCOMPLETE : status;
  }

  private JobPlan plan() throws InterruptedException {
    Invocation invocation = JobOptions.SET.read(spec.commandLine().getParseResult());
    if (invocation.sources().isEmpty()) {
      throw new UsageException(
          "explain reads the job's input, so it needs --config FILE with the job's sources and"
              + " options");
    }
    SketchSources.refuse(
        invocation,
        "explain cannot be used with sketches as a source, which hold no records to show");
    JobPlan plan = JobPlan.of(invocation);
    if (plan.readsStream()) {
      throw new UsageException(
          "the job reads standard input or a pipe, which cannot be read again");
    }
    if (!client.format().showsRecords()) {
      throw new UsageException(
          Values.spelling(client.format())
              + " has no place for records; use --output-format table, json or html");
    }
    return plan.prepared(this::say);
  }

  private static ReportSpan span(@Nullable Windows windows, @Nullable Instant start) {
    if (start == null) {
      return ReportSpan.total();
    }
    if (windows == null) {
      throw new UsageException("the job has no windows; leave out --window-start");
    }
    long time = start.toEpochMilli();
    if (!Windows.isInRange(time)) {
      throw new UsageException("--window-start " + start + " is outside the years 1 to 9999");
    }
    if (!windows.isEnd(time + windows.size())) {
      throw new UsageException(
          "no window of the job starts at "
              + start
              + "; the one before starts at "
              + Instant.ofEpochMilli(windows.lastEnd(time) - windows.size()));
    }
    return new ReportSpan(windows, time + windows.size());
  }

  private void say(String message) {
    streams.err().println("ellzero: " + TerminalText.safe(message));
  }
}
