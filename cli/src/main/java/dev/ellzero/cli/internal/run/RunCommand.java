package dev.ellzero.cli.internal.run;

import dev.ellzero.cli.internal.check.CheckResult;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.direct.DirectRun;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.SketchSources;
import dev.ellzero.flink.internal.sink.Consoles;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.report.TerminalText;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.io.PrintStream;
import java.time.Duration;
import java.util.HashSet;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.Callable;
import org.apache.flink.runtime.executiongraph.ErrorInfo;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Runs the job until its input ends or a signal stops it. */
@Command(
    name = "run",
    description = "Sum files and topics, and report the ids that do not cancel.",
    customSynopsis = "ellzero run --plus SOURCE [--minus SOURCE] [OPTIONS]",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ellzero run --plus ledger.csv --minus bank.csv --id ref --value amount",
      "  ellzero run --plus kafka:sent --minus kafka:received --id id --window 1h"
    },
    modelTransformer = RunCommand.Options.class)
public final class RunCommand implements Callable<Integer> {
  private static final Duration TICK = Duration.ofMillis(500);
  private static final String CLEAR_LINE = "\r\033[K";
  private static final int REJECTIONS_SHOWN = 3;

  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  private long lastFailureTime;
  private int rejectionsShown;
  private final Set<String> notesShown = new HashSet<>();

  /** Adds the job's options. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      return JobOptions.SET.addTo(command);
    }
  }

  public RunCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws Exception {
    Invocation asked = JobOptions.SET.read(spec.commandLine().getParseResult());
    OptionalInt status = run(asked);
    while (status.isEmpty()) {
      say("the topics were empty and now have sketches, so the job starts again on those");
      status = run(asked);
    }
    return status.getAsInt();
  }

  /** Returns the exit status, or nothing if the job must be planned anew. */
  private OptionalInt run(Invocation asked) throws Exception {
    // The port is taken first, so that a port in use leaves no topic, file or state behind.
    try (Monitor monitor =
        asked
            .settings()
            .find(JobOptions.HTTP)
            .map(address -> EmbeddedJob.monitor(address, this::say))
            .orElse(null)) {
      return run(asked, monitor);
    }
  }

  private OptionalInt run(Invocation asked, @Nullable Monitor monitor) throws Exception {
    JobPlan plan = EmbeddedJob.plan(asked, this::say);
    boolean mayGetSketches =
        !plan.bounded()
            && !plan.settings().has(JobOptions.STATE_DIR)
            && plan.savedState().isEmpty()
            && plan.sources().stream().noneMatch(SourceSpec::holdsSketches);
    boolean checks = plan.settings().get(JobOptions.CHECK);
    Consoles.onMessage(streams.out(), this::say);
    try (RunningJob job =
            DirectRun.suits(plan)
                ? new DirectJob(plan, streams.out(), this::say)
                : EmbeddedJob.start(plan, streams.out(), monitor);
        StopSignal signal = new StopSignal().listen()) {
      job.restoredFrom().ifPresent(path -> say("resuming from " + path));
      plan.settings()
          .find(JobOptions.WEB_UI)
          .ifPresent(port -> say("Flink's web UI is at http://127.0.0.1:" + port));
      if (!plan.bounded()) {
        say("reading until stopped; --bounded would stop at the topics' present end");
      }
      while (!job.await(TICK)) {
        if (signal.received()) {
          return OptionalInt.of(stop(job, plan, checks));
        }
        Summary soFar = job.summary();
        // Different tasks report the two counts, so they agree only after a moment.
        if (mayGetSketches && soFar.rejected() > 0 && soFar.rejected() >= soFar.records()) {
          mayGetSketches = false;
          if (SketchSources.firstWithSketches(asked).isPresent()) {
            return OptionalInt.empty();
          }
        }
        watch(job, plan);
      }
      job.emptySources().forEach(source -> say("warning: " + source + " has no records"));
      Summary summary = job.summary();
      int status = summarize(summary, plan);
      return OptionalInt.of(checks ? conclude(summary.check()) : status);
    } catch (EmbeddedJob.AlreadyFinished done) {
      say(String.valueOf(done.getMessage()));
      return OptionalInt.of(
          checks
              ? conclude(
                  new CheckResult()
                      .doubt(
                          "this run made no report; ellzero tail --bounded --check judges those on the topic"))
              : ExitCode.OK);
    } finally {
      Consoles.forgetListener(streams.out());
      streams.err().print(streams.errIsTerminal() ? CLEAR_LINE : "");
    }
  }

  private void watch(RunningJob job, JobPlan plan) throws Exception {
    ErrorInfo failure = job.lastFailure();
    if (failure != null && failure.getTimestamp() != lastFailureTime && !job.await(TICK)) {
      lastFailureTime = failure.getTimestamp();
      Throwable cause = JobFailures.unwrap(failure.getException());
      if (JobFailures.isLasting(cause)) {
        throw new IllegalStateException(JobFailures.describe(cause), cause);
      }
      say("restarting from the last checkpoint after " + JobFailures.describe(cause));
    }
    Summary summary = job.summary();
    if (!plan.bounded()) {
      showRejectionsAndNotes(summary);
    }
    if (streams.errIsTerminal()) {
      // The cursor goes back to the margin, so that a report printed meanwhile starts there.
      streams.err().print(CLEAR_LINE + summary.line() + "\r");
    }
  }

  private int stop(RunningJob job, JobPlan plan, boolean checks) throws Exception {
    say("stopping; a second Ctrl-C stops at once");
    boolean saved = job.stop();
    if (plan.settings().has(JobOptions.STATE_DIR)) {
      say("the same command resumes from " + (saved ? "here" : "the last checkpoint"));
    }
    Summary summary = job.summary();
    int status = summarize(summary, plan);
    if (plan.bounded()) {
      say("stopped before the end of the input");
      return ExitCode.SOFTWARE;
    }
    if (!checks) {
      return status;
    }
    // A job that was cancelled may have counted reports that it never wrote, or the reverse.
    return conclude(
        saved ? summary.check() : new CheckResult().doubt("the job did not stop at a savepoint"));
  }

  private int conclude(CheckResult check) {
    say(check.line());
    return check.status();
  }

  private int summarize(Summary summary, JobPlan plan) {
    showRejectionsAndNotes(summary);
    say(summary.line());
    if (summary.rejected() > 0) {
      say("the reports leave out the rejected records, which are in " + plan.rejected().location());
    }
    return summary.complete() ? ExitCode.OK : ExitStatus.INCOMPLETE;
  }

  private void showRejectionsAndNotes(Summary summary) {
    while (rejectionsShown < Math.min(REJECTIONS_SHOWN, summary.firstRejected().size())) {
      say("rejected " + summary.firstRejected().get(rejectionsShown++));
    }
    summary.fileNotes().stream().filter(notesShown::add).forEach(this::say);
  }

  private void say(String message) {
    PrintStream err = streams.err();
    err.println(
        (streams.errIsTerminal() ? CLEAR_LINE : "") + "ellzero: " + TerminalText.safe(message));
  }
}
