package dev.ellzero.cli.internal.direct;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.fold.PreFoldBuffer;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.job.GraphPlan;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.source.reader.RecordValidator;
import dev.ellzero.flink.internal.state.HeapSketches;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.scan.BatchVisitor;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.scan.Shortfall;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Does to the records of a file what a subtask of the job does, up to the partial sketches. */
final class FoldVisitor implements BatchVisitor {
  private static final int COUNT_EVERY = 1 << 14;

  /**
   * What the visitors of one file share.
   *
   * @param source its {@link SourceName#index}
   */
  record File(String path, int source, RecordValidator validator, AtomicLong records) {}

  private final File file;
  private final @Nullable Windows windows;
  private final HeapSketches sketches;
  private final PreFoldBuffer partials;
  private final RejectedFile rejected;
  private final Consumer<String> notes;
  private long records;
  private boolean sawReadable;

  FoldVisitor(
      File file,
      JobPlan plan,
      HeapSketches sketches,
      RejectedFile rejected,
      Consumer<String> notes) {
    this.file = file;
    this.windows = plan.windows();
    this.sketches = sketches;
    this.partials =
        new PreFoldBuffer(
            plan.spec(),
            GraphPlan.triggers(plan),
            plan.sources().size(),
            DirectRun.threads(plan),
            sketches);
    this.rejected = rejected;
    this.notes = notes;
  }

  @Override
  public void visit(UpdateBatch updates, int count) {
    partials.addAll(file.source(), updates, 0, updates.size());
    if (!sawReadable) {
      sawReadable = true;
      file.validator().sawReadable();
    }
    count(count);
  }

  private void count(int more) {
    records += more;
    if (records >= COUNT_EVERY) {
      file.records().addAndGet(records);
      records = 0;
    }
  }

  @Override
  public void unreadable(ScannedRecord record, BadRecordException why) {
    count(1);
    RejectedRecord rejection =
        Rejections.inFile(
            file.path(),
            record.positionUnit(),
            record.position(),
            String.valueOf(why.getMessage()),
            record.original());
    Placement place = file.validator().reject(rejection, why.placement(), Long.MAX_VALUE);
    file.validator().giveUpIfHopeless(false);
    rejected.add(rejection);
    if (place.namesSketch(windows != null)) {
      partials.reject(file.source(), place.key(), place.time(), false);
    } else {
      boolean timed = windows != null && place.time() != Update.NO_TIME;
      fault(Cause.unplaced(file.source()), timed ? Span.of(place.time(), place.time()) : Span.ALL);
    }
  }

  @Override
  public void found(Finding finding) {
    fault(Cause.of(finding, file.source()), Span.ALL);
  }

  private void fault(Cause cause, Span span) {
    sketches.accept(new PreFoldOutput.Broadcast(new Notice.Fault(cause, span, 1)));
  }

  @Override
  public void noted(String note) {
    notes.accept(note);
  }

  @Override
  public void fellShort(Shortfall shortfall) {
    throw NonRecoverable.because(shortfall.reason());
  }

  @Override
  public void end() {
    file.validator().giveUpIfHopeless(true);
    partials.flush();
    file.records().addAndGet(records);
  }
}
