package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.formats.internal.scan.BatchVisitor;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;

/** Folds one split's updates into the reports that they belong to. */
final class RefoldVisitor implements BatchVisitor {
  /** The sketches are shared by the scan's threads, which take turns for this many updates. */
  private static final int BURST = 1_024;

  private final @Nullable Windows windows;
  private final Map<@Nullable String, NavigableMap<Long, Refold>> byKey;
  private final @Nullable Map<Long, OffsetRange> byPane;
  private final UpdateBatch burst = new UpdateBatch();
  private final List<Refold> targets = new ArrayList<>();

  /**
   * Makes the visitor of one split.
   *
   * @param byKey the reports by key and window end, the same map for every thread
   * @param byPane the offsets that the job folded; null in a file, of which it folded all
   */
  RefoldVisitor(
      @Nullable Windows windows,
      Map<@Nullable String, NavigableMap<Long, Refold>> byKey,
      @Nullable Map<Long, OffsetRange> byPane) {
    this.windows = windows;
    this.byKey = byKey;
    this.byPane = byPane;
  }

  @Override
  public void visit(ScannedRecord record) {
    fold(record.updates(), record.position());
  }

  /** Only files give batches, and their offsets do not matter. */
  @Override
  public void visit(UpdateBatch updates, int records) {
    fold(updates, -1);
  }

  private void fold(UpdateBatch updates, long offset) {
    for (int i = 0; i < updates.size(); i++) {
      Update update = updates.get(i);
      NavigableMap<Long, Refold> byEnd = byKey.get(update.key());
      if (byEnd == null) {
        continue;
      }
      if (windows == null) {
        add(byEnd.firstEntry().getValue(), update.id, update.units);
      } else if (wasFolded(windows.paneOf(update.time), offset)) {
        addToWindows(windows, byEnd, update);
      }
    }
    if (burst.size() >= BURST) {
      end();
    }
  }

  private boolean wasFolded(long pane, long offset) {
    if (byPane == null) {
      return true;
    }
    OffsetRange range = byPane.get(pane);
    return range != null && offset >= range.first() && offset <= range.last();
  }

  private void addToWindows(Windows time, NavigableMap<Long, Refold> byEnd, Update update) {
    for (Map.Entry<Long, Refold> window = byEnd.higherEntry(update.time);
        window != null && window.getKey() - time.span() <= update.time;
        window = byEnd.higherEntry(window.getKey())) {
      int weight = time.weight(update.time, window.getKey());
      if (weight != 0) {
        add(window.getValue(), update.id, weight * update.units);
      }
    }
  }

  private void add(Refold target, Id id, long units) {
    Update copy = burst.append();
    copy.id.set(id);
    copy.units = units;
    targets.add(target);
  }

  @Override
  public void end() {
    synchronized (byKey) {
      for (int i = 0; i < burst.size(); i++) {
        targets.get(i).add(burst.get(i).id, burst.get(i).units);
      }
    }
    burst.clear();
    targets.clear();
  }
}
