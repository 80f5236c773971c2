package dev.ellzero.cli.internal.sketch;

import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import dev.ellzero.cli.internal.direct.RejectedFile;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.flink.Caveat.Kind;
import dev.ellzero.flink.internal.explain.PartitionRange;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.SketchPlan;
import dev.ellzero.flink.internal.job.Target;
import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SketchOptions;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.TerminalText;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.Shortfall;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.sketch.internal.sender.SketchFileOutput;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code ellzero sketch}. It reads each source once, on a few threads of this process. */
@Command(
    name = "sketch",
    description = "Fold files and topics into a small file, which ellzero run takes as a source.",
    customSynopsis = "ellzero sketch --plus SOURCE --output FILE [OPTIONS]",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ellzero sketch --plus ledger.csv --id ref --value amount --output a.sketch",
      "  ellzero run --plus a.sketch --minus bank.csv"
    },
    modelTransformer = SketchCommand.Options.class)
public final class SketchCommand implements Callable<Integer> {
  private static final int USUAL_THREADS = 4;

  private final CommandStreams streams;
  @Spec private CommandSpec spec;

  /** Adds those of the job's options that apply. A job's YAML file may have the others too. */
  static final class Options implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      List<Option<?>> options = new ArrayList<>(SourceOptions.ALL);
      options.addAll(SketchOptions.ALL);
      options.removeAll(
          List.of(
              SourceOptions.GROUP,
              SketchOptions.CAPACITY,
              SketchOptions.MAX_CAPACITY,
              SketchOptions.LAYOUT));
      options.add(0, Option.text(JobOptions.OUTPUT.name(), "FILE", "The sketch file to write."));
      options.add(
          SketchOptions.CAPACITY.withHelp(
              "How many ids may differ between the two sides, for each key and window."));
      options.addAll(List.of(JobOptions.WINDOW, JobOptions.SLIDE, JobOptions.OUT_OF_ORDER));
      options.addAll(SketchPlan.REPORT_OPTIONS);
      options.addAll(
          List.of(
              JobOptions.REJECTED.withHelp(
                  "The file for rejected records. Without it, "
                      + JobOptions.USUAL_REJECTED_FILE
                      + "."),
              JobOptions.GIVE_UP_AFTER,
              KafkaAccess.BOOTSTRAP_SERVERS,
              JobOptions.START,
              JobOptions.BOUNDED.withHelp(
                  "Stop at the topics' present end, as this command always does."),
              JobOptions.PARALLELISM.withHelp(
                  "How many files or partitions are read at once. Without it, the cores up to 4.")));
      return JobOptions.SET.addWithSources(command, options);
    }
  }

  public SketchCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws Exception {
    Invocation invocation = JobOptions.SET.read(spec.commandLine().getParseResult());
    Settings settings = invocation.settings();
    String output = settings.get(JobOptions.OUTPUT);
    // The output in a job's YAML file is that of its reports, which must not be overwritten.
    if (!spec.commandLine().getParseResult().hasMatchedOption(JobOptions.OUTPUT.toString())
        && !output.endsWith(SketchFile.ENDING)) {
      throw new UsageException("name the file to write, as in --output a" + SketchFile.ENDING);
    }
    String rejectedPath = settings.find(JobOptions.REJECTED).orElse(JobOptions.USUAL_REJECTED_FILE);
    SketchPlan plan =
        SketchPlan.of(invocation, new Target(output), new Target(rejectedPath), this::say);
    try (Cleanup cleanup = new Cleanup();
        RejectedFile rejected =
            new RejectedFile(Path.of(rejectedPath), line -> say("rejected " + line))) {
      InputFaults faults = new InputFaults();
      try {
        summarize(
            fold(plan, cleanup.start(() -> create(output)), faults, rejected),
            faults,
            Path.of(output));
      } catch (RuntimeException | IOException e) {
        // On a signal the draft is closed under the threads that write it.
        throw cleanup.isClosing() ? new InterruptedException() : e;
      }
      if (rejected.count() == 0) {
        return ExitCode.OK;
      }
      say(
          String.format(
              Locale.ROOT,
              "%,d rejected, listed in %s; the reports that they touch will have a caveat",
              rejected.count(),
              rejectedPath));
      return ExitStatus.INCOMPLETE;
    }
  }

  private static SketchFileOutput create(String output) throws IOException {
    try {
      return new SketchFileOutput(Path.of(output));
    } catch (NoSuchFileException | AccessDeniedException e) {
      throw new IOException(
          "cannot write " + output + ": its folder does not exist, or is not writable", e);
    }
  }

  private FileFold.Written fold(
      SketchPlan plan, SketchFileOutput output, InputFaults faults, RejectedFile rejected)
      throws InterruptedException, IOException {
    List<ScanSplit> splits = new ArrayList<>();
    for (SourceSpec source : plan.sources()) {
      source.files().forEach(path -> splits.add(new ScanSplit.OfFile(source, path)));
      if (source.isTopic()) {
        splits.addAll(partitions(source, faults));
      }
    }
    int threads =
        plan.settings()
            .find(JobOptions.PARALLELISM)
            .orElse(Math.min(USUAL_THREADS, Runtime.getRuntime().availableProcessors()));
    // Below a few full sketches, each would be written before it had saved any space.
    long least = 2 * plan.spec().maxBytes();
    long share = Runtime.getRuntime().maxMemory() / 4;
    FileFold file = new FileFold(plan, output, Math.max(least, share), this::say);
    SplitFold.Shared shared =
        new SplitFold.Shared(
            plan, file, faults, rejected, this::say, Math.max(least, share / threads));
    Queue<SplitFold> folds = new ConcurrentLinkedQueue<>();
    List<Shortfall> unread =
        new Scan(plan.spec(), null, threads)
            .run(
                splits,
                split -> {
                  SplitFold fold = new SplitFold(shared, split);
                  folds.add(fold);
                  return fold;
                });
    Optional<String> failure =
        Stream.concat(
                unread.stream().map(Shortfall::reason),
                folds.stream().flatMap(fold -> fold.failure().stream()))
            .findFirst();
    if (failure.isPresent()) {
      throw new IllegalStateException(failure.get() + ". No sketch file was written");
    }
    return file.finish(faults.all());
  }

  /** Returns a topic's committed records from {@code --start} on, and notes what they may lack. */
  private static List<ScanSplit> partitions(SourceSpec source, InputFaults faults)
      throws InterruptedException {
    String topic = source.topic();
    try (Topics topics = new Topics(KafkaAccess.from(source.settings()))) {
      topics.require(topic);
      // The ends come first, so that what is written between the calls does not look hidden.
      Map<Integer, Long> ends =
          topics.offsets(topic, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
      Map<Integer, Long> stops =
          topics.offsets(topic, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
      stops.forEach(
          (partition, stop) -> {
            long hidden = ends.getOrDefault(partition, 0L) - stop;
            if (hidden > 0) {
              faults.add(
                  Kind.BEHIND,
                  "A transaction was open in a sketched topic, and reading stopped before it.",
                  hidden);
            }
          });
      Compaction compaction = topics.compaction(topic);
      if (compaction != Compaction.OFF) {
        faults.add(
            Kind.COMPACTED,
            compaction == Compaction.ON
                ? "A sketched topic is compacted, so the broker may have removed records before they were read."
                    + " To compare latest values, use the Flink SQL recipe in docs/sql.md."
                : "A sketched topic may be compacted: the broker would not say. Allow DescribeConfigs on it.",
            0);
      }
      return PartitionRange.from(
              source.settings().get(JobOptions.START), stops, source.location(), topic, topics)
          .stream()
          .map(range -> range.split(source))
          .toList();
    }
  }

  private void summarize(FileFold.Written written, InputFaults faults, Path file)
      throws IOException {
    faults.all().stream()
        .map(StatusBody.Fault::caveat)
        .filter(caveat -> !caveat.kind().equals(Kind.REJECTED.name()))
        .map(caveat -> "the file has the caveat " + caveat.kind() + ": " + caveat.message())
        .distinct()
        .forEach(this::say);
    if (written.updates() == 0) {
      say("warning: the sources have no updates");
    }
    say(
        String.format(
            Locale.ROOT,
            "wrote %s: %,d update%s in %,d sketch%s, %,d bytes",
            file,
            written.updates(),
            written.updates() == 1 ? "" : "s",
            written.sketches(),
            written.sketches() == 1 ? "" : "es",
            Files.size(file)));
  }

  private void say(String message) {
    streams.err().println("ellzero: " + TerminalText.safe(message));
  }
}
