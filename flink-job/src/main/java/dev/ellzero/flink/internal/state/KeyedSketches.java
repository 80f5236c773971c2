package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.SourceCounts;
import dev.ellzero.flink.internal.fold.TallyCodec;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.apache.flink.api.common.state.KeyedStateStore;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.apache.flink.runtime.state.KeyedStateBackend;
import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.util.function.ThrowingRunnable;
import org.jspecify.annotations.Nullable;

/** The sketches, revision numbers and late notes of the current key, in Flink's keyed state. */
final class KeyedSketches {
  /** The map key of the running total among the panes, and of its revision among the windows'. */
  static final long TOTAL = Long.MAX_VALUE;

  /** The map key of the note of late records that no report has carried yet. */
  static final long PENDING = Long.MIN_VALUE;

  private static final String PANES = "panes";

  private final KeyedStateBackend<String> backend;
  private final SketchSpec spec;
  private final LongConsumer growth;
  private final MapState<Long, CountedSketch> panes;
  private final MapState<Long, Long> revisions;

  /** By the end of the window whose reports carry them. */
  private final MapState<Long, LateRecordNote> lateNotes;

  /** {@code growth} is called with each change in the bytes held. */
  KeyedSketches(
      KeyedStateBackend<String> backend,
      KeyedStateStore store,
      SketchSpec spec,
      LongConsumer growth) {
    this.backend = backend;
    this.spec = spec;
    this.growth = growth;
    panes =
        store.getMapState(
            new MapStateDescriptor<>(
                PANES, LongSerializer.INSTANCE, new CodecSerializer<>(TallyCodec.INSTANCE)));
    revisions =
        store.getMapState(
            new MapStateDescriptor<>(
                "revisions", LongSerializer.INSTANCE, LongSerializer.INSTANCE));
    lateNotes =
        store.getMapState(
            new MapStateDescriptor<>(
                "late notes",
                LongSerializer.INSTANCE,
                new CodecSerializer<>(new LateRecordNote.Bytes())));
  }

  /** Returns the current key as the user has it. */
  @Nullable String key() {
    return FlinkKeys.userKey(backend.getCurrentKey());
  }

  /** Makes each key of this subtask the current one in turn. */
  void forEachKey(ThrowingRunnable<Exception> action) throws Exception {
    List<String> keys;
    try (Stream<String> all = backend.getKeys(PANES, VoidNamespace.INSTANCE)) {
      keys = all.toList();
    }
    for (String key : keys) {
      backend.setCurrentKey(key);
      action.run();
    }
  }

  /** Merges a partial, which is left as it was, and returns whether the pane is new. */
  boolean add(long pane, CountedSketch partial) throws Exception {
    CountedSketch held = panes.get(pane);
    CountedSketch sum = held == null ? partial.copy() : held;
    if (held != null) {
      held.merge(partial, spec);
    }
    growth.accept(sum.account(spec));
    panes.put(pane, sum);
    return held == null;
  }

  /** Frees the counters of a pane in which everything has cancelled. */
  void shrinkIfZero(long pane) throws Exception {
    CountedSketch held = panes.get(pane);
    if (held != null && held.bySource().balance() && held.isZero(spec)) {
      removePane(pane);
      add(pane, new CountedSketch(spec.newSketch(), held.updates(), held.bySource()));
    }
  }

  void removePane(long pane) throws Exception {
    CountedSketch held = panes.get(pane);
    if (held != null) {
      growth.accept(-held.accountedBytes());
      panes.remove(pane);
    }
  }

  /** Returns the running total itself, which must not be changed. */
  CountedSketch total() throws Exception {
    CountedSketch held = panes.get(TOTAL);
    return held == null ? empty() : held;
  }

  CountedSketch empty() {
    return CountedSketch.empty(spec);
  }

  /** Returns whether any pane from {@code from} up to {@code to} has had an update. */
  boolean any(Windows windows, long from, long to) throws Exception {
    for (long pane = to - windows.pane(); pane >= from; pane -= windows.pane()) {
      if (panes.contains(pane)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether a pane at or after a time is kept. */
  boolean anyFrom(long time) throws Exception {
    for (long pane : panes.keys()) {
      if (pane >= time && pane != TOTAL) {
        return true;
      }
    }
    return false;
  }

  /** Returns what a window's report decodes, or null if none of its panes has had an update. */
  @Nullable CountedSketch window(Windows windows, long end) throws Exception {
    return window(spec, windows, end, panes::get);
  }

  /** Gives one key's sketch of a pane, if it has one. */
  @FunctionalInterface
  interface Panes {
    @Nullable CountedSketch get(long pane) throws Exception;
  }

  /** Does the same for panes that are kept anywhere. */
  static @Nullable CountedSketch window(SketchSpec spec, Windows windows, long end, Panes panes)
      throws Exception {
    Sketch sum = null;
    long updates = 0;
    SourceCounts bySource = new SourceCounts();
    for (long pane = end - windows.span(); pane < end; pane += windows.pane()) {
      CountedSketch held = panes.get(pane);
      if (held == null) {
        continue;
      }
      sum = sum == null ? spec.newSketch() : sum;
      if (pane >= end - windows.size()) {
        updates += held.updates();
        bySource.add(held.bySource());
      } else {
        bySource.addRejected(held.bySource());
      }
      if (windows.weight(pane, end) > 0) {
        sum.merge(held.sketch(spec));
      } else if (windows.weight(pane, end) < 0) {
        sum.subtract(held.sketch(spec));
      }
    }
    return sum == null ? null : new CountedSketch(sum, updates, bySource);
  }

  /** Returns how many reports a window, or the total, has had. */
  long reports(long end) throws Exception {
    Long count = revisions.get(end);
    return count == null ? 0 : count;
  }

  /** Counts a report, and returns its revision. */
  long nextRevision(long end) throws Exception {
    long revision = reports(end);
    revisions.put(end, revision + 1);
    return revision;
  }

  @Nullable LateRecordNote lateNote(long end) throws Exception {
    return lateNotes.get(end);
  }

  void putLateNote(long end, LateRecordNote note) throws Exception {
    lateNotes.put(end, note);
  }

  void removeLateNote(long end) throws Exception {
    lateNotes.remove(end);
  }

  /** Forgets what is kept about a window's reports. */
  void forgetReports(long end) throws Exception {
    revisions.remove(end);
    lateNotes.remove(end);
  }
}
