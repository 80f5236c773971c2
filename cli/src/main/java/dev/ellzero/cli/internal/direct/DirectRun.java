package dev.ellzero.cli.internal.direct;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.decode.FiredReports;
import dev.ellzero.flink.internal.decode.MinAbsFunction;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.explain.HeldReports;
import dev.ellzero.flink.internal.job.GraphPlan;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.Target;
import dev.ellzero.flink.internal.replay.FileReplays;
import dev.ellzero.flink.internal.replay.ReplaySettings;
import dev.ellzero.flink.internal.sink.SortingWriter;
import dev.ellzero.flink.internal.source.FileNotes;
import dev.ellzero.flink.internal.source.reader.ReaderSettings;
import dev.ellzero.flink.internal.source.reader.RecordValidator;
import dev.ellzero.flink.internal.state.HeapSketches;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.compare.Pairing;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.report.ReportWriter;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.sketch.SketchSpec;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The steps of the job in a plain loop: scan and fold, fire, decode, replay, explain and print. It
 * writes the same bytes as the job, and saves the seconds that Flink takes to start. One thread
 * runs it, and any may read its counts.
 */
public final class DirectRun {
  private final JobPlan plan;
  private final List<SourceName> names;
  private final HeapSketches sketches;
  private final RejectedFile rejected;
  private final List<AtomicLong> records;
  private final List<String> firstRejected = new CopyOnWriteArrayList<>();
  private final FileNotes notes = new FileNotes();
  private final Consumer<ReportRecord> watcher;
  private final HeldReports toExplain = new HeldReports();

  /** The plan must be {@linkplain JobPlan#prepared prepared}. The watcher sees each report. */
  public DirectRun(JobPlan plan, Consumer<ReportRecord> watcher) {
    this.plan = plan;
    this.watcher = watcher;
    this.names = GraphPlan.names(plan);
    this.sketches = new HeapSketches(plan.spec(), GraphPlan.triggers(plan), names);
    this.rejected = new RejectedFile(Path.of(plan.rejected().path()), firstRejected::add);
    this.records = names.stream().map(name -> new AtomicLong()).toList();
  }

  /** Returns whether a job reads only files of records, and asks for nothing that takes Flink. */
  public static boolean suits(JobPlan plan) {
    Settings settings = plan.settings();
    return !plan.checkpoints()
        && !plan.readsSketches()
        && settings.under(Invocation.FLINK).isEmpty()
        && Stream.of(
                JobOptions.FROM_SAVEPOINT,
                JobOptions.CHECKPOINT_EVERY,
                JobOptions.WEB_UI,
                JobOptions.HTTP,
                JobOptions.REPORT_EVERY,
                JobOptions.SETTLE)
            .noneMatch(settings::has);
  }

  /** Reads the files and writes the reports; {@code console} is the standard output. */
  public void run(PrintStream console) throws Exception {
    Target target = plan.output();
    try (OutputStream file =
        target.isConsole()
            ? null
            : new BufferedOutputStream(Files.newOutputStream(Path.of(target.path())))) {
      OutputStream out = file == null ? console : file;
      try (ReportWriter writer = new SortingWriter(plan.format().open(out, false), out)) {
        // Folders are listed once, so that a replay reads the files that were folded.
        ReplaySettings replay = GraphPlan.replay(plan);
        report(fold(replay.inputs()), replay, writer);
        writer.flush();
      }
    } catch (IOException e) {
      throw NonRecoverable.because("cannot write " + target.path() + ": " + e);
    }
  }

  static int threads(JobPlan plan) {
    return plan.settings().find(JobOptions.PARALLELISM).orElse(Scan.usualThreads());
  }

  /** Returns the files that it has folded. */
  private List<ScanSplit> fold(List<ReplaySettings.Input> inputs) throws InterruptedException {
    ReaderSettings rules = GraphPlan.readers(plan);
    List<ScanSplit> splits = new ArrayList<>();
    // A file may be named twice.
    IdentityHashMap<ScanSplit, FoldVisitor.File> files = new IdentityHashMap<>();
    for (int i = 0; i < inputs.size(); i++) {
      ReplaySettings.Input input = inputs.get(i);
      for (String path : input.files()) {
        ScanSplit split = new ScanSplit.OfFile(input.source(), path);
        splits.add(split);
        files.put(
            split,
            new FoldVisitor.File(path, input.index(), new RecordValidator(rules), records.get(i)));
      }
    }
    // One process may write to several pipes in turn, so none can wait for a thread.
    int pipes =
        (int) files.values().stream().filter(file -> !SourceFiles.isRegular(file.path())).count();
    try (rejected) {
      new Scan(plan.spec(), null, Math.max(pipes, threads(plan)))
          .run(
              splits,
              split ->
                  new FoldVisitor(
                      Objects.requireNonNull(files.get(split)),
                      plan,
                      sketches,
                      rejected,
                      this::note));
    }
    return splits;
  }

  private void report(List<ScanSplit> splits, ReplaySettings replay, ReportWriter writer)
      throws Exception {
    SketchSpec spec = plan.spec();
    MinAbsFunction filter = new MinAbsFunction(plan.settings().get(JobOptions.MIN_ABS));
    PairedIds ids = plan.pairedIds();
    boolean explains = plan.settings().get(JobOptions.EXPLAIN);
    FileReplays replays =
        new FileReplays(
            replay,
            report -> {
              ReportRecord whole = ReportRecords.whole(filter.map(report));
              ReportRecord paired = ids == null ? whole : Pairing.apply(whole, ids);
              write(explains ? toExplain.add(paired) : List.of(paired), writer);
            });
    sketches.fire(
        fired -> {
          if (Thread.interrupted()) {
            throw new InterruptedException();
          }
          replays.add(
              fired,
              FiredReports.of(fired, fired.counted().sketch(spec).decode(), names, spec.scale()));
        });
    replays.finish();
    if (explains) {
      write(plan.explainer().explain(toExplain.all(), splits).reports(), writer);
    }
  }

  private void write(List<ReportRecord> reports, ReportWriter writer) throws IOException {
    for (ReportRecord report : reports) {
      watcher.accept(report);
      writer.write(report);
    }
  }

  private synchronized void note(String note) {
    notes.addAll(List.of(note));
  }

  /** Returns what the user should know about how files were read. */
  public synchronized List<String> notes() {
    return notes.first();
  }

  /** Returns how many records have been read of each source. */
  public List<Long> records() {
    return records.stream().map(AtomicLong::get).toList();
  }

  /** Returns how many records have been rejected. */
  public long rejected() {
    return rejected.count();
  }

  /** Returns the places and reasons of the first records that were rejected. */
  public List<String> firstRejected() {
    return List.copyOf(firstRejected);
  }

  /** Returns about the most heap that the sketches have taken. */
  public long peakStateBytes() {
    return sketches.peakBytes();
  }
}
