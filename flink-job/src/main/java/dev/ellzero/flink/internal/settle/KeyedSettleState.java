package dev.ellzero.flink.internal.settle;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.flink.api.common.state.KeyedStateStore;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.array.BytePrimitiveArraySerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/**
 * Feeds the current key's reports to a {@link SettleTable} in order, although they arrive in any
 * order and are revised.
 *
 * <p>The final table takes a window once it is past the allowed lateness. So that reports need not
 * wait for that, a provisional table runs ahead over the windows that have closed, and is rebuilt
 * from the final one when any of them is revised. Whichever table gives a window's report, it is
 * emitted only if it differs from the last one, and then as the next revision.
 *
 * <p>A table is one state value. RocksDB thus reads and writes it once for each watermark that
 * concerns the key, however many entries and windows that brings.
 */
final class KeyedSettleState {
  private static final ReportCodec REPORT = new ReportCodec();

  private final SettleRules rules;

  /**
   * By window end, the newest revision of each window that the final table has not taken. They are
   * kept encoded, since a run on files has all of its windows here at once.
   */
  private final MapState<Long, byte[]> received;

  /** By window end, the last revision emitted, until the final table has confirmed it. */
  private final MapState<Long, Report> emitted;

  private final ValueState<SettleTable> finalTable;
  private final ValueState<SettleTable> provisionalTable;

  KeyedSettleState(SettleRules rules, KeyedStateStore store) {
    this.rules = rules;
    received =
        store.getMapState(
            new MapStateDescriptor<>(
                "received reports",
                LongSerializer.INSTANCE,
                BytePrimitiveArraySerializer.INSTANCE));
    emitted =
        store.getMapState(
            new MapStateDescriptor<>(
                "emitted reports", LongSerializer.INSTANCE, new CodecSerializer<>(REPORT)));
    CodecSerializer<SettleTable> tables = new CodecSerializer<>(new SettleTable.Bytes());
    finalTable = store.getState(new ValueStateDescriptor<>("final table", tables));
    provisionalTable = store.getState(new ValueStateDescriptor<>("provisional table", tables));
  }

  /** Stores a window's newest revision. */
  void receive(Report report) throws Exception {
    DataOutputSerializer bytes = new DataOutputSerializer(256);
    REPORT.write(report, bytes);
    received.put(SettleTable.endOf(report), bytes.getCopyOfBuffer());
  }

  /** Notes that a window has been revised after it closed. */
  void discardProvisional() {
    provisionalTable.clear();
  }

  /** Emits what is due at a watermark. */
  void advanceTo(long watermark, SettleTable.Input input, Consumer<Report> out) throws Exception {
    long lateness = rules.windows().lateness();
    long finalUpTo = watermark == Long.MAX_VALUE ? watermark : watermark - lateness;
    NavigableSet<Long> ends = new TreeSet<>();
    for (Long end : received.keys()) {
      ends.add(end);
    }

    SettleTable table = Objects.requireNonNullElseGet(finalTable.value(), SettleTable::new);
    while (!ends.isEmpty() && ends.first() - 1 <= finalUpTo) {
      long end = ends.pollFirst();
      emit(table.add(report(end), rules, input), true, out);
      received.remove(end);
    }
    emit(table.advanceTo(finalUpTo, rules, input), true, out);
    if (table.isEmpty()) {
      finalTable.clear();
    } else {
      finalTable.update(table);
    }

    SettleTable ahead = provisionalTable.value();
    if (finalUpTo == watermark || (table.isEmpty() && ends.isEmpty())) {
      provisionalTable.clear();
      return;
    }
    if (ahead == null || ahead.watermark() < finalUpTo) {
      ahead = table.copy();
    }
    for (long end : ends.subSet(ahead.watermark() + 1, false, watermark + 1, true)) {
      emit(ahead.add(report(end), rules, input), false, out);
    }
    emit(ahead.advanceTo(watermark, rules, input), false, out);
    provisionalTable.update(ahead);
  }

  private Report report(long end) throws Exception {
    return REPORT.read(new DataInputDeserializer(received.get(end)));
  }

  private void emit(List<Report> due, boolean isFinal, Consumer<Report> out) throws Exception {
    for (Report report : due) {
      long end = SettleTable.endOf(report);
      Report last = emitted.get(end);
      if (last == null || !last.equals(numbered(report, last.revision()))) {
        last = numbered(report, last == null ? 0 : last.revision() + 1);
        out.accept(last);
        if (!isFinal) {
          emitted.put(end, last);
        }
      }
      if (isFinal) {
        emitted.remove(end);
      }
    }
  }

  private static Report numbered(Report report, long revision) {
    return ReportRecords.revised(report, revision, report.decoded());
  }
}
