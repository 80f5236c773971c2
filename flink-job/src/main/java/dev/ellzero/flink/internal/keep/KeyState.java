package dev.ellzero.flink.internal.keep;

import dev.ellzero.flink.internal.fold.Tally;
import dev.ellzero.flink.internal.fold.TallyCodec;
import dev.ellzero.flink.internal.time.Windows;
import dev.ellzero.flink.internal.wire.CodecSerializer;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.util.function.LongConsumer;
import org.apache.flink.api.common.functions.RuntimeContext;
import org.apache.flink.api.common.state.MapState;
import org.apache.flink.api.common.state.MapStateDescriptor;
import org.apache.flink.api.common.typeutils.base.LongSerializer;
import org.jspecify.annotations.Nullable;

/** The sketches and revision numbers of the current key, in Flink's keyed state. */
final class KeyState {
  /** Where the running total stands among the panes, and its revision among the windows'. */
  static final long TOTAL = Long.MAX_VALUE;

  private final SketchSpec spec;
  private final LongConsumer growth;
  private final MapState<Long, Tally> panes;
  private final MapState<Long, Long> revisions;

  /** {@code growth} hears of each change in the bytes held. */
  KeyState(RuntimeContext context, SketchSpec spec, LongConsumer growth) {
    this.spec = spec;
    this.growth = growth;
    panes =
        context.getMapState(
            new MapStateDescriptor<>(
                "panes", LongSerializer.INSTANCE, new CodecSerializer<>(TallyCodec.INSTANCE)));
    revisions =
        context.getMapState(
            new MapStateDescriptor<>(
                "revisions", LongSerializer.INSTANCE, LongSerializer.INSTANCE));
  }

  /** Merges a partial, which is left as it was, and returns whether the pane is new. */
  boolean add(long pane, Tally partial) throws Exception {
    Tally held = panes.get(pane);
    Tally sum = held == null ? partial.copy() : held;
    if (held != null) {
      held.merge(partial, spec);
    }
    growth.accept(sum.account(spec));
    panes.put(pane, sum);
    return held == null;
  }

  void removePane(long pane) throws Exception {
    Tally held = panes.get(pane);
    if (held != null) {
      growth.accept(-held.accountedBytes());
      panes.remove(pane);
    }
  }

  /** Returns the running total itself, which must not be changed. */
  Tally total() throws Exception {
    Tally held = panes.get(TOTAL);
    return held == null ? empty() : held;
  }

  Tally empty() {
    return new Tally(spec.newSketch(), 0);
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

  /** Returns what a window's report decodes, or null if none of its panes has had an update. */
  @Nullable Tally window(Windows windows, long end) throws Exception {
    Sketch sum = null;
    long updates = 0;
    for (long pane = end - windows.span(); pane < end; pane += windows.pane()) {
      Tally held = panes.get(pane);
      if (held == null) {
        continue;
      }
      boolean inThis = pane >= end - windows.size();
      boolean inPrevious = windows.changes() && pane < end - windows.slide();
      sum = sum == null ? spec.newSketch() : sum;
      updates += inThis ? held.updates() : 0;
      if (inThis && !inPrevious) {
        sum.merge(held.sketch(spec));
      } else if (inPrevious && !inThis) {
        sum.subtract(held.sketch(spec));
      }
    }
    return sum == null ? null : new Tally(sum, updates);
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

  void forgetRevision(long end) throws Exception {
    revisions.remove(end);
  }
}
