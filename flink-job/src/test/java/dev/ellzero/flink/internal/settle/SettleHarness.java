package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.state.FlinkKeys;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.runtime.checkpoint.OperatorSubtaskState;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;
import org.apache.flink.streaming.util.KeyedTwoInputStreamOperatorTestHarness;

/** Runs a settle operator on one-minute windows, which are named by their first minute. */
final class SettleHarness implements AutoCloseable {
  static final long MINUTE = 60_000;

  private final SettleRules rules;
  private final List<Report> emitted = new ArrayList<>();
  private KeyedTwoInputStreamOperatorTestHarness<String, Report, PreFoldOutput, Report> harness;

  /** What follows a {@code #} in an id stands for the hash of a record's contents. */
  SettleHarness(Duration settle, int latenessMinutes, int maxEntries) throws Exception {
    this(settle, latenessMinutes, maxEntries, false);
  }

  SettleHarness(Duration settle, int latenessMinutes, int maxEntries, boolean bounded)
      throws Exception {
    Duration minute = Duration.ofMinutes(1);
    Windows windows =
        new Windows(minute, minute, false, Duration.ofMinutes(latenessMinutes), Duration.ZERO);
    rules =
        new SettleRules(
            windows.settling(settle), IdType.TEXT, id -> id.split("#", 2)[0], maxEntries, bounded);
    start(null);
  }

  private void start(OperatorSubtaskState state) throws Exception {
    harness =
        new KeyedTwoInputStreamOperatorTestHarness<>(
            new SettleOperator(
                rules, List.of(new SourceName(0, "got", -1), new SourceName(1, "sent", 1))),
            report -> FlinkKeys.of(report.key()),
            null,
            Types.STRING);
    harness.setup(new CodecSerializer<>(new ReportCodec()));
    harness.initializeState(state);
    harness.open();
  }

  /** Goes on from a checkpoint, in a new operator. */
  void restart() throws Exception {
    OperatorSubtaskState state = harness.snapshot(1, 1);
    emitted.addAll(harness.extractOutputValues());
    harness.close();
    start(state);
  }

  KeyedTwoInputStreamOperatorTestHarness<String, Report, PreFoldOutput, Report> flink() {
    return harness;
  }

  static Report window(
      String key, long minute, Status status, Map<String, BigDecimal> sums, Caveat... caveats) {
    List<Entry> entries = new ArrayList<>();
    sums.forEach((id, sum) -> entries.add(new Entry(id, sum, null, false)));
    long support = entries.size() + (status == Status.EXACT ? 0 : 50);
    return new Report(
        key,
        Instant.ofEpochMilli(minute * MINUTE),
        Instant.ofEpochMilli((minute + 1) * MINUTE),
        0,
        100,
        new Decoded(status, entries, support, null, null, null),
        null,
        List.of(),
        List.of(caveats));
  }

  void send(Report report) throws Exception {
    harness.processElement1(new StreamRecord<>(report));
  }

  void broadcast(PreFoldOutput sent) throws Exception {
    harness.processElement2(new StreamRecord<>(sent));
  }

  /** Closes the windows up to and including one. */
  void closeWindow(long minute) throws Exception {
    harness.processBothWatermarks(new Watermark((minute + 1) * MINUTE - 1));
  }

  /** Tells of updates in the source "got", which is 0, or "sent". */
  void read(int source, long... times) throws Exception {
    for (long time : times) {
      broadcast(new PreFoldOutput.LatestUpdate(source, source == 0, time));
    }
  }

  void endInput(long reached) throws Exception {
    read(0, reached, reached + 1);
    read(1, reached, reached + 1);
    harness.processBothWatermarks(Watermark.MAX_WATERMARK);
  }

  /** Lets the time pass for which revisions are gathered. */
  void waitForRevisions() throws Exception {
    harness.setProcessingTime(harness.getProcessingTime() + SettleOperator.REVISE_MILLIS);
  }

  /** Returns the reports since the last call. */
  List<Report> take() {
    List<Report> reports = new ArrayList<>(emitted);
    reports.addAll(harness.extractOutputValues());
    emitted.clear();
    harness.getOutput().clear();
    return reports;
  }

  @Override
  public void close() throws Exception {
    harness.close();
  }
}
