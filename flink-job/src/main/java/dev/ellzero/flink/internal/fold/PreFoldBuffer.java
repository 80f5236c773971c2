package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.SketchSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One subtask's partial sketches, by pane and key. */
public final class PreFoldBuffer {

  private static final int RECENT_PANES = 64;

  private final SketchSpec spec;
  private final @Nullable Windows windows;
  private final int sources;
  private final int maxOpenPanes;

  private final FoldBudget budget;
  private final Consumer<PreFoldOutput> out;

  /** Every pane that has had an update and has not closed, even if it was flushed since. */
  private final NavigableMap<Long, Pane> panes = new TreeMap<>();

  private final @Nullable Pane[] recent = new Pane[RECENT_PANES];
  private @Nullable Pane last;

  /**
   * For each source, of the updates that add and then of those that subtract. Null unless the job
   * settles.
   */
  private final @Nullable LatestTimes latestTimes;

  private static final class Pane {
    final long start;
    final long end;
    PaneBuffer sums;
    boolean closed;

    Pane(long start, long end, PaneBuffer sums) {
      this.sums = sums;
      this.start = start;
      this.end = end;
    }

    boolean holds(long time) {
      return time >= start && time < end;
    }
  }

  /**
   * Makes an empty buffer.
   *
   * @param slots how many such buffers may share the heap
   * @param out takes the partial sketches that are flushed
   */
  public PreFoldBuffer(
      SketchSpec spec, Triggers triggers, int sources, int slots, Consumer<PreFoldOutput> out) {
    this.sources = sources;
    this.spec = spec;
    this.windows = triggers.windows();
    this.maxOpenPanes = triggers.maxOpenPanes();
    this.out = out;
    this.latestTimes =
        windows != null && windows.settle() > 0 ? new LatestTimes(2 * sources) : null;
    this.budget = new FoldBudget(spec, slots);
  }

  /** Folds an update that the spec has accepted. Without windows its time does not matter. */
  void add(int source, @Nullable String key, long time, Id id, long units) {
    paneOf(time).sums.add(source, key, Objects.hashCode(key), id, units);
    noteTime(source, units < 0, time);
    makeRoom();
  }

  /** Does the same for a range of a batch. */
  public void addAll(int source, UpdateBatch updates, int from, int to) {
    for (int next = from; next < to; ) {
      Pane pane = paneOf(updates.get(next).time);
      int end = windows == null ? to : next + 1;
      while (end < to && pane.holds(updates.get(end).time)) {
        end++;
      }
      while (next < end) {
        next = pane.sums.addSome(source, updates, next, end);
        makeRoom();
      }
    }
    for (int i = from; latestTimes != null && i < to; i++) {
      noteTime(source, updates.get(i).units < 0, updates.get(i).time);
    }
  }

  private Pane paneOf(long eventTime) {
    long time = windows == null ? 0 : eventTime;
    Pane pane = last;
    if (pane == null || !pane.holds(time)) {
      pane = find(time);
      last = pane;
    }
    return pane;
  }

  /**
   * Counts a rejected record in the partial sketch that it would have been folded into. It opens no
   * pane, or a flood of late records would pass the limit on those.
   */
  public void reject(int source, @Nullable String key, long time, boolean late) {
    long start = windows == null ? 0 : windows.paneOf(time);
    Pane pane = panes.get(start);
    if (pane == null || late) {
      PaneBuffer alone = new PaneBuffer(spec, sources, budget);
      alone.reject(source, key);
      alone.sendAll(false, sender(start, late));
      return;
    }
    pane.sums.reject(source, key);
    makeRoom();
  }

  /** If the budget is full, folds the queues, and flushes everything only if that does not help. */
  private void makeRoom() {
    if (!budget.isFull()) {
      return;
    }
    try {
      panes.values().forEach(pane -> pane.sums.drainAll());
      if (budget.isExceeded()) {
        flush();
      }
    } catch (IllegalArgumentException e) {
      // The caller would take this for one bad update, and go on without the flushed sketches.
      throw new IllegalStateException("the partial sketches could not be sent on", e);
    }
  }

  /** Returns {@link FoldBudget#bytes}. */
  long bytes() {
    return budget.bytes();
  }

  /** Notes the event time of updates that are folded, here or by a sender of sketches. */
  void noteTime(int source, boolean subtracts, long time) {
    if (latestTimes != null) {
      latestTimes.add(2 * source + (subtracts ? 1 : 0), time);
    }
  }

  /** Returns the latest updates that have been folded; none unless the job settles. */
  List<PreFoldOutput.LatestUpdate> latestUpdates() {
    List<PreFoldOutput.LatestUpdate> updates = new ArrayList<>();
    for (int group = 0; latestTimes != null && group < 2 * sources; group++) {
      for (long time : new long[] {latestTimes.second(group), latestTimes.latest(group)}) {
        if (time != Long.MIN_VALUE) {
          updates.add(new PreFoldOutput.LatestUpdate(group / 2, group % 2 == 1, time));
        }
      }
    }
    return updates;
  }

  private Pane find(long time) {
    long start = windows == null ? 0 : windows.paneOf(time);
    long length = windows == null ? 1 : windows.pane();
    int slot = Math.floorMod(start / length, RECENT_PANES);
    Pane pane = recent[slot];
    if (pane == null || pane.start != start || pane.closed) {
      pane =
          panes.computeIfAbsent(
              start, key -> new Pane(key, key + length, new PaneBuffer(spec, sources, budget)));
      recent[slot] = pane;
      checkOpenPanes(panes.size(), maxOpenPanes);
    }
    return pane;
  }

  /** Ends the job if it has more panes open than its limit. */
  public static void checkOpenPanes(int open, int limit) {
    if (open > limit) {
      throw NonRecoverable.because(
          "more than "
              + limit
              + " windows are open at once; check the time field and its unit, use a longer"
              + " window or slide, or raise --max-open-windows");
    }
  }

  /** Flushes every pane, and frees its memory. */
  public void flush() {
    panes.values().forEach(pane -> send(pane, false));
  }

  /** Flushes every pane, and keeps the memory that more such updates would need. */
  void flushAndContinue() {
    panes.values().forEach(pane -> send(pane, true));
  }

  /** Flushes the partial sketches of one key. */
  void flush(@Nullable String key) {
    for (Pane pane : panes.values()) {
      pane.sums.send(key, sender(pane.start, false));
    }
  }

  /** Flushes and forgets the panes that end at or before a watermark. */
  void close(long watermark) {
    List<Pane> due = new ArrayList<>(panes.headMap(watermark, true).values());
    for (Pane pane : due) {
      if (pane.end - 1 <= watermark) {
        send(pane, false);
        pane.closed = true;
        panes.remove(pane.start);
        last = null;
      }
    }
  }

  private void send(Pane pane, boolean reuse) {
    if (!pane.sums.isEmpty() && !pane.sums.sendAll(reuse, sender(pane.start, false))) {
      pane.sums = new PaneBuffer(spec, sources, budget);
    }
  }

  private BiConsumer<@Nullable String, CountedSketch> sender(long pane, boolean late) {
    return (key, counted) -> out.accept(new PreFoldOutput.Partial(key, pane, counted, late));
  }
}
