package dev.ellzero.flink.internal.source;

import dev.ellzero.avro.PendingSketch;
import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.avro.SenderFault;
import dev.ellzero.avro.SketchCaveat;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.sender.Heartbeat;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.sketches.SketchRecords;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.value.MessageText;
import java.time.Instant;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Passes on the sketches and statuses of a chunk, and advances its partition's clock by them. */
record SketchIngest(
    IngestSettings plan,
    SourceProgress sources,
    Consumer<RejectedRecord> reject,
    Consumer<FoldInput> out) {

  void take(SourceName source, ParsedChunk chunk) {
    for (ParsedChunk.Received received : chunk.sketchEvents()) {
      SketchEvent event = received.event();
      if (event instanceof SketchEvent.Gap gap) {
        take(source.index(), gap);
      } else if (event instanceof SketchEvent.Status status) {
        take(source.index(), status, chunk.partitionState());
      } else if (event instanceof SketchEvent.Whole whole) {
        take(source, whole, chunk.partitionState(), received.origin());
      }
      advanceClock(source.index(), received, chunk.partitionState());
    }
  }

  private void take(int source, SketchEvent.Gap gap) {
    SketchRecord record = gap.record();
    String message =
        "Records of the sender " + MessageText.clip(record.getSender(), 200) + " are missing.";
    Span span =
        SketchRecords.isFromClient(record)
            ? span(gap.from(), record.getMadeAt().toEpochMilli())
            : Span.ALL;
    fault(Cause.lasting(Caveat.Kind.SENDER_MISSING, source, message), span, gap.missing());
  }

  private void take(int source, SketchEvent.Status event, @Nullable PartitionReadState partition) {
    for (SenderFault fault : event.status().getFaults()) {
      Cause cause = Coverage.cause(source, fault.getCaveat());
      fault(cause, span(fault.getFrom(), fault.getTo()), fault.getCaveat().getCount());
    }
    WatermarkSettings rules = plan.rules();
    if (partition == null || rules == null) {
      return;
    }
    out.accept(new FoldInput.Heard(new Heartbeat(source, partition.partition(), event.record())));
    for (PendingSketch pending : event.status().getPending()) {
      long start = pending.getWindowStart().toEpochMilli();
      if (Windows.isInRange(start)
          && rules.windows().firstEnd(start) - 1
              > partition.clock().watermark(rules.outOfOrder())) {
        out.accept(
            new FoldInput.Covered(pending.getKey(), rules.windows().paneOf(start), new Coverage()));
      }
    }
  }

  private void take(
      SourceName source,
      SketchEvent.Whole whole,
      @Nullable PartitionReadState partition,
      @Nullable ConsumerRecord<byte[], byte[]> origin) {
    SketchPart part = whole.part();
    Windows windows = plan.triggers().windows();
    long pane = windows == null ? 0 : windows.paneOf(part.getWindowStart().toEpochMilli());
    WatermarkSettings rules = plan.rules();
    if (rules != null && partition != null && origin != null) {
      if (rules.windows().isLate(pane, partition.clock().watermark(rules.outOfOrder()))) {
        String reason = rules.windows().lateReason(pane) + "; see --lateness";
        reject.accept(Rejections.of(RejectionCause.LATE, reason, origin));
        out.accept(new FoldInput.Rejected(source.index(), part.getKey(), pane, true));
        return;
      }
    } else if (rules != null) {
      sources.sawInFile(pane);
    }
    if (plan.triggers().total()) {
      // Only panes keep a coverage, so in totals these touch every key.
      for (SketchCaveat caveat : part.getCaveats()) {
        fault(Coverage.cause(source.index(), caveat), Span.NONE, caveat.getCount());
      }
    }
    out.accept(
        new FoldInput.Sketched(
            source,
            part.getKey(),
            pane,
            whole.sketch(),
            part.getUpdates(),
            whole.units(),
            Coverage.of(source.index(), whole.record(), part)));
  }

  /** A client's records bring the time of its clock, and other senders' that of their windows. */
  private void advanceClock(
      int source, ParsedChunk.Received received, @Nullable PartitionReadState partition) {
    WatermarkSettings rules = plan.rules();
    ConsumerRecord<byte[], byte[]> origin = received.origin();
    SketchRecord record = received.event().record();
    Instant time =
        SketchRecords.isFromClient(record)
            ? record.getMadeAt()
            : received.event() instanceof SketchEvent.Whole whole
                ? whole.part().getWindowStart()
                : null;
    if (rules == null
        || partition == null
        || origin == null
        || time == null
        || !Windows.isInRange(time.toEpochMilli())) {
      return;
    }
    if (partition.endsSpan()) {
      long bound = time.toEpochMilli() + rules.outOfOrder();
      out.accept(
          new FoldInput.Noticed(new Notice.Bound(source, partition.partition(), bound, false)));
    }
    partition
        .clock()
        .observe(time.toEpochMilli(), origin.timestamp(), rules.outOfOrder(), rules.maxJump());
  }

  /** A time that no window can have stands for no bound. */
  private static Span span(long from, long to) {
    return Span.of(
        Windows.isInRange(from) ? from : Long.MIN_VALUE,
        Windows.isInRange(to) ? to : Long.MAX_VALUE);
  }

  private void fault(Cause cause, Span span, long count) {
    out.accept(new FoldInput.Noticed(new Notice.Fault(cause, span, count)));
  }
}
