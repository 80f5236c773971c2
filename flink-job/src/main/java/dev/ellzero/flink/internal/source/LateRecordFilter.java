package dev.ellzero.flink.internal.source;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.flink.util.clock.Clock;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Rejects a topic's late records, while their bytes are at hand, and advances the partition's
 * clock. For each rejected record, late or unreadable, it also emits which reports need a caveat.
 */
final class LateRecordFilter {
  private final @Nullable Windows windows;
  private final @Nullable WatermarkSettings rules;
  private final Clock wallClock;
  private final OffsetTracker offsets;
  private final Consumer<RejectedRecord> reject;
  private final Consumer<FoldInput> out;

  LateRecordFilter(
      IngestSettings plan,
      Clock wallClock,
      OffsetTracker offsets,
      Consumer<RejectedRecord> reject,
      Consumer<FoldInput> out) {
    this.windows = plan.triggers().windows();
    this.rules = plan.rules();
    this.wallClock = wallClock;
    this.offsets = offsets;
    this.reject = reject;
    this.out = out;
  }

  void filter(ParsedChunk chunk, long watermark) {
    PartitionReadState partitionState = chunk.partitionState();
    if (partitionState != null) {
      partitionState.clock().raiseFloor(watermark);
    }
    int from = 0;
    for (ParsedChunk.Unreadable unreadable : chunk.unreadable()) {
      dropLate(chunk, from, unreadable.before());
      from = unreadable.before();
      reject.accept(unreadable.record());
      place(chunk.source(), unreadable.placement(), partitionState);
    }
    dropLate(chunk, from, chunk.updates().size());
    for (Finding finding : chunk.findings()) {

      Span span =
          partitionState == null || rules == null
              ? Span.ALL
              : Span.of(Long.MIN_VALUE, present(rules, partitionState));
      notice(new Notice.Fault(Cause.of(finding, chunk.source()), span, 1));
    }
  }

  private void dropLate(ParsedChunk chunk, int first, int end) {
    PartitionReadState partitionState = chunk.partitionState();
    if (rules == null || partitionState == null) {
      return;
    }
    PartitionClock clock = partitionState.clock();
    UpdateBatch updates = chunk.updates();
    for (int from = first, to; from < end; from = to) {
      ConsumerRecord<byte[], byte[]> origin = chunk.origin(from);
      long earliest = Long.MAX_VALUE;
      long latest = Long.MIN_VALUE;
      for (to = from; to < end && chunk.origin(to) == origin; to++) {
        earliest = Math.min(earliest, updates.get(to).time);
        latest = Math.max(latest, updates.get(to).time);
      }
      long watermark = clock.watermark(rules.outOfOrder());
      if (rules.windows().isLate(earliest, watermark)) {
        String reason =
            rules.windows().lateReason(earliest) + "; see --out-of-order and --lateness";
        reject.accept(Rejections.of(RejectionCause.LATE, reason, origin));
        drop(chunk, from, to, rules.windows());
      } else {
        for (int i = from; i < to; i++) {
          offsets.add(chunk.source(), partitionState, updates.get(i).time, origin.offset());
        }
        if (partitionState.endsSpan()) {
          // Earlier records are ahead of this one by at most the allowed disorder and lateness.
          long bound =
              Math.max(latest, watermark + rules.outOfOrder())
                  + rules.outOfOrder()
                  + rules.windows().lateness();
          boolean ahead = latest > wallClock.absoluteTimeMillis() + rules.outOfOrder();
          notice(new Notice.Bound(chunk.source(), partitionState.partition(), bound, ahead));
        }
      }
      clock.observe(latest, origin.timestamp(), rules.outOfOrder(), rules.maxJump());
    }
  }

  /** A record counts once in each key and pane that its updates have. */
  private void drop(ParsedChunk chunk, int from, int to, Windows panes) {
    Set<FoldInput.Rejected> places = new LinkedHashSet<>();
    for (int i = from; i < to; i++) {
      Update update = chunk.updates().get(i);
      chunk.drop(i);
      places.add(
          new FoldInput.Rejected(chunk.source(), update.key(), panes.paneOf(update.time), true));
    }
    places.forEach(out);
  }

  private void place(int source, Placement placement, @Nullable PartitionReadState partitionState) {
    long time = placement.time();
    boolean timed = time != Update.NO_TIME;
    Cause unplaced = Cause.unplaced(source);
    if (placement.namesSketch(windows != null)) {
      out.accept(new FoldInput.Rejected(source, placement.key(), time, false));
    } else if (timed && windows != null) {
      notice(new Notice.Fault(unplaced, Span.of(time, time), 1));
      if (partitionState != null && windows.isLate(time, partitionState.clock().floor())) {
        notice(
            new Notice.Fault(
                Cause.tooLate(source, windows, time, time), around(partitionState), 1));
      }
    } else {
      notice(new Notice.Fault(unplaced, around(partitionState), 1));
    }
  }

  /** Returns the times from a partition's watermark to its next record. Files have no order. */
  private Span around(@Nullable PartitionReadState partitionState) {
    if (partitionState == null || rules == null) {
      return Span.ALL;
    }
    partitionState.openSpan();
    long from =
        rules.windows().earliestOnTime(partitionState.clock().watermark(rules.outOfOrder()));
    return new Span(from, present(rules, partitionState), partitionState.partition());
  }

  private void notice(Notice notice) {
    out.accept(new FoldInput.Noticed(notice));
  }

  /** Returns the latest event time so far: the wall clock's, or the partition's if it is ahead. */
  private long present(WatermarkSettings time, PartitionReadState partitionState) {
    long now = wallClock.absoluteTimeMillis();
    return Math.max(
            now, partitionState.clock().latestWhenQuiet(time.maxJump(), now + time.maxJump()))
        + time.outOfOrder();
  }
}
