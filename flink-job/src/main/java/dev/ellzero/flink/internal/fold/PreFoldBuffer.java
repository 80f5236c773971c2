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
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One subtask's partial sketches, by pane and key. */
public final class PreFoldBuffer {
  private static final long MAX_BUDGET_BYTES = 128L << 20;
  private static final int RECENT_PANES = 64;

  private final SketchSpec spec;
  private final @Nullable Windows windows;
  private final int sources;
  private final int maxOpenPanes;

  /**
   * Past this many bytes everything is flushed. It holds 1,000 busy keys with text ids, given the
   * heap.
   */
  private final long budget;

  private final Consumer<PreFoldOutput> out;
  private final UpdateQueues queues;

  /** Every pane that has had an update and has not closed, even if it was flushed since. */
  private final NavigableMap<Long, Pane> panes = new TreeMap<>();

  private final @Nullable Pane[] recent = new Pane[RECENT_PANES];
  private @Nullable Pane last;
  private long bytes;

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
    // A budget below a few full sketches would flush each one as soon as it filled.
    this.budget =
        Math.max(
            Math.min(MAX_BUDGET_BYTES, Runtime.getRuntime().maxMemory() / 4 / Math.max(2, slots)),
            4 * spec.maxBytes());
    this.queues = new UpdateQueues(Math.min(budget, MAX_BUDGET_BYTES) / 2);
  }

  /** Folds an update that the spec has accepted. The key's hash code speeds its look-up. */
  public void add(int source, @Nullable String key, int keyHash, long time, Id id, long units) {
    Pane pane = last;
    if (pane == null || time < pane.start || time >= pane.end) {
      pane = find(time);
      last = pane;
    }
    noteTime(source, units < 0, time);
    bytes += pane.sums.add(source, key, keyHash, id, units);
    if (bytes > budget || queues.isFull()) {
      makeRoom();
    }
  }

  /**
   * Folds a batch up to its first update that has a key, in a job without windows.
   *
   * @return how many updates that was
   */
  public int addUnkeyed(int source, UpdateBatch updates) {
    if (updates.size() == 0 || updates.get(0).key() != null) {
      return 0;
    }
    PaneBuffer sums = find(0).sums;
    int count = sums.addUnkeyed(source, updates);
    bytes += sums.measureUnkeyed();
    if (bytes > budget) {
      makeRoom();
    }
    return count;
  }

  /**
   * Counts a rejected record in the partial sketch that it would have been folded into. It opens no
   * pane, or a flood of late records would pass the limit on those.
   */
  public void reject(int source, @Nullable String key, long time, boolean late) {
    long start = windows == null ? 0 : windows.paneOf(time);
    Pane pane = panes.get(start);
    if (pane == null || late) {
      PaneBuffer alone = new PaneBuffer(spec, sources, queues);
      alone.reject(source, key);
      alone.sendAll(sender(start, late));
      return;
    }
    bytes += pane.sums.reject(source, key);
    if (bytes > budget) {
      makeRoom();
    }
  }

  /** Folds the queues into their sketches, and flushes everything only if those are too large. */
  private void makeRoom() {
    try {
      for (Pane pane : panes.values()) {
        bytes += pane.sums.drainAll(budget - bytes);
      }
      if (bytes > budget) {
        flush();
      }
    } catch (IllegalArgumentException e) {
      // The caller would take this for one bad update, and go on without the flushed sketches.
      throw new IllegalStateException("the partial sketches could not be sent on", e);
    }
  }

  /** Returns about how much heap the keys and sketches take. The queues come on top. */
  long bytes() {
    return bytes;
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
              start, key -> new Pane(key, key + length, new PaneBuffer(spec, sources, queues)));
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

  /** Flushes every pane. */
  public void flush() {
    panes.values().forEach(this::send);
  }

  /** Flushes the partial sketches of one key. */
  void flush(@Nullable String key) {
    for (Pane pane : panes.values()) {
      bytes -= pane.sums.send(key, sender(pane.start, false));
    }
  }

  /** Flushes and forgets the panes that end at or before a watermark. */
  void close(long watermark) {
    List<Pane> due = new ArrayList<>(panes.headMap(watermark, true).values());
    for (Pane pane : due) {
      if (pane.end - 1 <= watermark) {
        send(pane);
        pane.closed = true;
        panes.remove(pane.start);
        last = null;
      }
    }
  }

  private void send(Pane pane) {
    if (!pane.sums.isEmpty()) {
      PaneBuffer sums = pane.sums;
      pane.sums = new PaneBuffer(spec, sources, queues);
      bytes -= sums.sendAll(sender(pane.start, false));
    }
  }

  private BiConsumer<@Nullable String, CountedSketch> sender(long pane, boolean late) {
    return (key, counted) -> out.accept(new PreFoldOutput.Partial(key, pane, counted, late));
  }
}
