package dev.ellzero.flink.internal.intake;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.fold.PlacedRejection;
import dev.ellzero.flink.internal.read.Chunk;
import dev.ellzero.flink.internal.read.Lane;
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
 * Goes through a chunk in the order of its records. It moves the partition's clock, drops late
 * records, and tells which reports each rejected record touches.
 */
final class ChunkFilter {
  private final @Nullable Windows windows;
  private final @Nullable TimeRules rules;
  private final Clock wallClock;
  private final Consumer<RejectedRecord> reject;
  private final Consumer<Object> out;

  /** {@code out} takes notices and placed rejections. */
  ChunkFilter(
      IntakePlan plan, Clock wallClock, Consumer<RejectedRecord> reject, Consumer<Object> out) {
    this.windows = plan.triggers().windows();
    this.rules = plan.rules();
    this.wallClock = wallClock;
    this.reject = reject;
    this.out = out;
  }

  void filter(Chunk chunk, long watermark) {
    Lane lane = chunk.lane();
    if (lane != null) {
      lane.clock().raiseFloor(watermark);
    }
    int from = 0;
    for (Chunk.Unreadable unreadable : chunk.unreadable()) {
      dropLate(chunk, from, unreadable.before());
      from = unreadable.before();
      reject.accept(unreadable.record());
      place(chunk.source(), unreadable.placement(), lane);
    }
    dropLate(chunk, from, chunk.updates().size());
    for (Finding finding : chunk.findings()) {
      Cause cause =
          new Cause(
              Caveat.Kind.CHANGE_STREAM,
              chunk.source(),
              finding.message(),
              true,
              finding.threshold());
      Span span =
          lane == null || rules == null ? Span.ALL : Span.of(Long.MIN_VALUE, present(rules));
      out.accept(new Notice.Fault(cause, span, 1));
    }
  }

  private void dropLate(Chunk chunk, int first, int end) {
    Lane lane = chunk.lane();
    if (rules == null || lane == null) {
      return;
    }
    PartitionClock clock = lane.clock();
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
      } else if (lane.endsSpan()) {
        // What came before this record is no further ahead of it than the user allows for.
        long bound =
            Math.max(latest, watermark + rules.outOfOrder())
                + rules.outOfOrder()
                + rules.windows().lateness();
        out.accept(new Notice.Bound(chunk.source(), lane.partition(), bound));
      }
      clock.observe(latest, origin.timestamp(), rules.outOfOrder(), rules.maxJump());
    }
  }

  /** A record counts once in each key and pane that its updates have. */
  private void drop(Chunk chunk, int from, int to, Windows panes) {
    Set<PlacedRejection> places = new LinkedHashSet<>();
    for (int i = from; i < to; i++) {
      Update update = chunk.updates().get(i);
      chunk.drop(i);
      places.add(
          new PlacedRejection(chunk.source(), update.key(), panes.paneOf(update.time), true));
    }
    places.forEach(out);
  }

  private void place(int source, Placement placement, @Nullable Lane lane) {
    long time = placement.time();
    boolean timed = time != Update.NO_TIME;
    Cause unplaced = Cause.unplaced(source);
    if (placement.keyKnown() && (timed || windows == null)) {
      out.accept(new PlacedRejection(source, placement.key(), time, false));
    } else if (timed && windows != null) {
      out.accept(new Notice.Fault(unplaced, Span.of(time, time), 1));
      if (lane != null && windows.isLate(time, lane.clock().floor())) {
        out.accept(new Notice.Fault(Cause.tooLate(source, windows, time, time), around(lane), 1));
      }
    } else {
      out.accept(new Notice.Fault(unplaced, around(lane), 1));
    }
  }

  /** Returns the times from a partition's watermark to its next record. Files have no order. */
  private Span around(@Nullable Lane lane) {
    if (lane == null || rules == null) {
      return Span.ALL;
    }
    lane.openSpan();
    long from = rules.windows().earliestOnTime(lane.clock().watermark(rules.outOfOrder()));
    return new Span(from, present(rules), lane.partition());
  }

  private long present(TimeRules time) {
    return wallClock.absoluteTimeMillis() + time.outOfOrder();
  }
}
