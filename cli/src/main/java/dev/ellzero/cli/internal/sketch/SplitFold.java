package dev.ellzero.cli.internal.sketch;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.cli.internal.direct.RejectedFile;
import dev.ellzero.flink.Caveat.Kind;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.SketchPlan;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.scan.SplitVisitor;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.record.TimestampType;
import org.jspecify.annotations.Nullable;

/** Folds one file or partition, and notes what the sketches lack of it. */
final class SplitFold implements SplitVisitor {
  /**
   * What the folds of all splits share.
   *
   * @param budget the bytes of heap that one split's tallies may take
   */
  record Shared(
      SketchPlan plan,
      FileFold file,
      InputFaults faults,
      RejectedFile rejected,
      Consumer<String> say,
      long budget) {}

  private final Shared shared;
  private final ScanSplit split;
  private final @Nullable Windows windows;
  private final Tallies tallies;
  private final boolean takesKafkaTime;
  private final int giveUpAfter;
  private boolean hasUpdates;
  private long firstTime = Update.NO_TIME;
  private boolean hasAppendTime;
  private long rejectedAtStart;

  SplitFold(Shared shared, ScanSplit split) {
    this.shared = shared;
    this.split = split;
    this.windows = shared.plan().windows();
    this.tallies = new Tallies(shared.plan().spec());
    this.takesKafkaTime = windows != null && split.source().isTopic();
    this.giveUpAfter = shared.plan().settings().get(JobOptions.GIVE_UP_AFTER);
  }

  @Override
  public boolean needsCells() {
    return false;
  }

  @Override
  public void visit(ScannedRecord record) {
    UpdateBatch updates = record.updates();
    for (int i = 0; i < updates.size(); i++) {
      Update update = updates.get(i);
      tallies.add(slot(update.key(), update.time), update.id, update.units);
    }
    if (!hasUpdates) {
      hasUpdates = true;
      firstTime = updates.get(0).time;
    }
    ConsumerRecord<byte[], byte[]> origin = takesKafkaTime ? record.kafkaRecord() : null;
    hasAppendTime |=
        origin != null
            && origin.timestampType() == TimestampType.LOG_APPEND_TIME
            && origin.timestamp() == updates.get(0).time;
    keepToBudget();
  }

  private Slot slot(@Nullable String key, long time) {
    return new Slot(key, windows == null ? null : windows.paneOf(time));
  }

  private void keepToBudget() {
    if (tallies.heapBytes() > shared.budget()) {
      shared.file().takeFrom(tallies);
    }
  }

  @Override
  public void unreadable(ScannedRecord record, BadRecordException why) {
    shared.rejected().add(rejection(record, String.valueOf(why.getMessage())));
    Placement place = why.placement();
    boolean hasTime = windows != null && Windows.isInRange(place.time());
    if (place.keyKnown() && (hasTime || windows == null)) {
      tallies.reject(slot(place.key(), place.time()));
      keepToBudget();
    } else {
      shared
          .faults()
          .add(
              Kind.REJECTED,
              "A record that was left out of the sketch may belong to this report: its key or its time is not known.",
              1,
              hasTime ? place.time() : Long.MIN_VALUE,
              hasTime ? place.time() : Long.MAX_VALUE);
    }
    if (!hasUpdates && ++rejectedAtStart == giveUpAfter) {
      throw new BadSourceException(hopeless());
    }
  }

  private RejectedRecord rejection(ScannedRecord record, String reason) {
    if (split instanceof ScanSplit.OfFile file) {
      return Rejections.inFile(
          file.path(), record.positionUnit(), record.position(), reason, record.original());
    }
    return Rejections.of(
        RejectionCause.UNREADABLE, reason, Objects.requireNonNull(record.kafkaRecord()));
  }

  /** Returns why to give up, if the split is a file whose records were all rejected. */
  Optional<String> failure() {
    boolean isHopeless =
        split instanceof ScanSplit.OfFile && !hasUpdates && rejectedAtStart > 0 && giveUpAfter > 0;
    return isHopeless ? Optional.of(hopeless()) : Optional.empty();
  }

  private String hopeless() {
    return (split instanceof ScanSplit.OfFile file ? file.path() + ": " : "")
        + "every record so far was rejected; --give-up-after 0 would read on";
  }

  @Override
  public void found(Finding finding) {
    shared.faults().add(finding);
  }

  @Override
  public void noted(String note) {
    shared.say().accept(note);
  }

  @Override
  public void end() {
    shared.file().takeFrom(tallies);
    if (hasAppendTime) {
      shared
          .faults()
          .add(
              Kind.APPEND_TIME,
              "A sketched topic's timestamps are LogAppendTime, so a record and its partner can fall in different windows.",
              0);
    }
    if (split instanceof ScanSplit.OfPartition range && range.from() > 0) {
      long outOfOrder = shared.plan().settings().get(JobOptions.OUT_OF_ORDER).toMillis();
      shared
          .faults()
          .add(
              Kind.TRIMMED,
              "A sketched topic's first records were deleted, or lie before --start.",
              range.from(),
              Long.MIN_VALUE,
              windows != null && hasUpdates ? firstTime + outOfOrder : Long.MAX_VALUE);
    }
  }
}
