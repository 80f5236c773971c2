package dev.ellzero.cli.internal.explain;

import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.scan.SplitVisitor;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.sketch.Sketch;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.record.TimestampType;
import org.jspecify.annotations.Nullable;

/** Folds one split's updates for a {@link Recount}, and notes what may make its report untrue. */
final class SplitTally implements SplitVisitor {
  private final InputSplit input;
  private final @Nullable String key;
  private final ReportSpan span;
  private final Map<ReportSpan.Part, Sketch> sketches;

  /** How far a record's time may be from its neighbours' in a partition. */
  private final long disorder;

  private final Map<Finding, Integer> findings = new LinkedHashMap<>();
  private long updates;
  private BigInteger units = BigInteger.ZERO;
  private long rejected;

  /**
   * Rejected records without a time, unless a later record has shown them to be before the span.
   */
  private long undated;

  private boolean startsBeforeSpan;
  private boolean started;
  private boolean closed;
  private boolean appendTime;
  private long lastTimestamp = Long.MIN_VALUE;

  /** The sketches are shared by all splits. */
  SplitTally(
      InputSplit input,
      @Nullable String key,
      ReportSpan span,
      long disorder,
      Map<ReportSpan.Part, Sketch> sketches) {
    this.input = input;
    this.key = key;
    this.span = span;
    this.sketches = sketches;
    this.disorder = disorder;
  }

  @Override
  public boolean isDoneAt(long watermark) {
    closed = span.isClosedAt(watermark);
    return closed;
  }

  @Override
  public void visit(ScannedRecord record) {
    ConsumerRecord<byte[], byte[]> kafka = record.kafkaRecord();
    if (kafka != null && span.windows() != null) {
      long time = record.updates().get(0).time;
      boolean beforeSpan = time + disorder < span.from();
      undated = beforeSpan ? 0 : undated;
      lastTimestamp = Math.max(lastTimestamp, kafka.timestamp());
      startsBeforeSpan |= !started && beforeSpan;
      appendTime |=
          kafka.timestampType() == TimestampType.LOG_APPEND_TIME && time == kafka.timestamp();
    }
    started = true;
    for (int i = 0; i < record.updates().size(); i++) {
      Update update = record.updates().get(i);
      if (Objects.equals(update.key(), key)) {
        fold(update);
      }
    }
  }

  private void fold(Update update) {
    if (update.time >= span.start() && update.time < span.end()) {
      updates++;
      units = units.add(BigInteger.valueOf(update.units));
    }
    int weight = span.weight(update.time);
    if (weight != 0) {
      Sketch sketch = Objects.requireNonNull(sketches.get(span.partOf(update.time)));
      synchronized (sketch) {
        sketch.addUnits(update.id, weight * update.units);
      }
    }
  }

  @Override
  public void rejected(Placement record) {
    if (record.keyKnown() && !Objects.equals(record.key(), key)) {
      return;
    }
    if (record.time() == Update.NO_TIME) {
      undated++;
    } else if (record.time() >= span.from() && record.time() < span.to()) {
      rejected++;
    }
  }

  @Override
  public void found(Finding finding) {
    findings.merge(finding, 1, Integer::sum);
  }

  InputSplit input() {
    return input;
  }

  /** Returns the updates in the report's own window. */
  long updates() {
    return updates;
  }

  /** Returns their sum, with the source's sign. */
  BigInteger units() {
    return units;
  }

  /** Returns how many rejected records do or may belong to the report. */
  long rejectedRecords() {
    return rejected + undated;
  }

  /**
   * Returns how many offsets before the split are not read, if they may hold the report's records.
   */
  long trimmed() {
    return startsBeforeSpan ? 0 : input.trimmed();
  }

  /** Returns how many offsets behind an open transaction may hold the report's records. */
  long hidden() {
    return closed ? 0 : input.hidden();
  }

  /** Returns how far the split has come; nothing for a file. */
  Optional<WindowClosing.Partition> partition() {
    return input.split() instanceof ScanSplit.OfPartition
        ? Optional.of(new WindowClosing.Partition(closed, lastTimestamp))
        : Optional.empty();
  }

  boolean hasAppendTime() {
    return appendTime;
  }

  /** Returns how often each fault of a change stream was found. */
  Map<Finding, Integer> findings() {
    return findings;
  }
}
