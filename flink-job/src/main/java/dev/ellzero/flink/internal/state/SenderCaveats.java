package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.flink.internal.sender.AuditedWindow;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.sender.Heartbeat;
import dev.ellzero.flink.internal.sender.SenderTable;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.flink.api.common.state.KeyedStateStore;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.api.common.typeutils.base.StringSerializer;
import org.apache.flink.runtime.state.StateInitializationContext;
import org.jspecify.annotations.Nullable;

/**
 * The caveats that come from senders of sketches. It keeps the table of senders, which is the same
 * in every subtask, and for the current key each pane's coverage and what each report has said.
 */
final class SenderCaveats {
  private final Windows windows;
  private final SketchSpec spec;
  private final Supplier<@Nullable String> currentKey;
  private final SenderTable table;
  private final ListState<Heartbeat> stored;
  private final MapState<Long, Coverage> coverages;

  /** By window end, the doubts of its last report, if it had any. */
  private final MapState<Long, String> reported;

  /** Heartbeats that may have overtaken their senders' sketches on the keyed input. */
  private final List<PreFoldOutput.Heard> early = new ArrayList<>();

  private long now = Long.MIN_VALUE;

  SenderCaveats(
      Windows windows,
      SketchSpec spec,
      List<SourceName> sources,
      Supplier<@Nullable String> currentKey,
      StateInitializationContext context)
      throws Exception {
    this.windows = windows;
    this.spec = spec;
    this.currentKey = currentKey;
    table = new SenderTable(windows, sources);
    stored =
        context
            .getOperatorStateStore()
            .getUnionListState(
                new ListStateDescriptor<>("senders", new CodecSerializer<>(new Heartbeat.Bytes())));
    stored.get().forEach(table::add);
    KeyedStateStore keyed = context.getKeyedStateStore();
    coverages =
        keyed.getMapState(
            new MapStateDescriptor<>(
                "coverages", LongSerializer.INSTANCE, new CodecSerializer<>(new Coverage.Bytes())));
    reported =
        keyed.getMapState(
            new MapStateDescriptor<>(
                "reported doubts", LongSerializer.INSTANCE, StringSerializer.INSTANCE));
  }

  /** Every subtask restores what all have stored, so one alone stores its copy. */
  void snapshot(boolean stores) throws Exception {
    stored.update(stores ? table.heartbeats() : List.of());
  }

  void add(PreFoldOutput.Heard heard) {
    table.checkParty(heard.heartbeat());
    early.add(heard);
  }

  /** Enters the heartbeats that were sent before a watermark which both inputs have reached. */
  void enterBefore(long watermark) {
    early.stream()
        .filter(heard -> heard.watermark() < watermark)
        .forEach(heard -> table.add(heard.heartbeat()));
    early.removeIf(heard -> heard.watermark() < watermark);
  }

  void setTime(long time) {
    now = Math.max(now, time);
  }

  /** Returns the panes from a time until now that a silent producer may have written to. */
  SortedSet<Long> untoldPanes(long from) {
    return table.untoldPanes(from, now);
  }

  void expire(long watermark) {
    table.expire(watermark);
  }

  void cover(long pane, Coverage more) throws Exception {
    coverages.put(
        pane, Objects.requireNonNullElseGet(coverages.get(pane), Coverage::new).add(more));
  }

  /** Returns why a window of the current key may lack sketches, each reason with its count. */
  Map<Cause, Long> doubts(long end, CountedSketch counted) throws Exception {
    Coverage all = new Coverage();
    for (long pane = end - windows.span(); pane < end; pane += windows.pane()) {
      Coverage one = coverages.get(pane);
      if (one != null) {
        all.add(one);
      }
    }
    return table.doubts(
        new AuditedWindow(
            currentKey.get(),
            end - windows.span(),
            end,
            end - 1 + windows.lateness(),
            now,
            all,
            source -> counted.bySource().updates(source) > 0,
            () -> counted.isZero(spec)));
  }

  /** Notes the doubts of a report that is being made. */
  void noteReport(long end, CountedSketch counted) throws Exception {
    String doubts = text(doubts(end, counted));
    if (doubts.isEmpty() || windows.lateness() == 0) {
      reported.remove(end);
    } else {
      reported.put(end, doubts);
    }
  }

  /** Returns the ends of the current key's windows whose last report had doubts. */
  List<Long> doubted() throws Exception {
    List<Long> ends = new ArrayList<>();
    reported.keys().forEach(ends::add);
    Collections.sort(ends);
    return ends;
  }

  boolean differFromReport(long end, CountedSketch counted) throws Exception {
    return !text(doubts(end, counted)).equals(reported.get(end));
  }

  private static String text(Map<Cause, Long> doubts) {
    return doubts.keySet().stream().map(Cause::message).sorted().collect(Collectors.joining(" "));
  }

  /** Frees what is kept of a window that has expired, and of a pane that no window needs. */
  void forget(long end, long pane) throws Exception {
    reported.remove(end);
    coverages.remove(pane);
  }
}
