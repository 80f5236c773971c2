package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.PreFoldBuffer;
import dev.ellzero.flink.internal.fold.PreFoldOutput;
import dev.ellzero.formats.internal.time.Triggers;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.SketchSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.apache.flink.util.function.ThrowingConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for the {@link SketchStateOperator} in a run on files that does without Flink. Files
 * have no watermark before their end, so it merges all partials and then fires each report once.
 * Several threads may add to it.
 */
public final class HeapSketches implements Consumer<PreFoldOutput> {
  private final SketchSpec spec;
  private final Triggers triggers;
  private final CaveatResolver caveats;

  /** By pane, then by {@linkplain FlinkKeys Flink's key}, which sorts as reports do. */
  private final NavigableMap<Long, Map<String, CountedSketch>> panes = new TreeMap<>();

  private long bytes;

  public HeapSketches(SketchSpec spec, Triggers triggers, List<SourceName> sources) {
    this.spec = spec;
    this.triggers = triggers;
    this.caveats = new CaveatResolver(sources, new CaveatLedger(triggers.windows()), null);
  }

  /** Takes over a partial sketch, or enters a notice. */
  @Override
  public synchronized void accept(PreFoldOutput sent) {
    if (sent instanceof PreFoldOutput.Broadcast broadcast) {
      caveats.ledger().add(broadcast.notice());
      return;
    }
    PreFoldOutput.Partial partial = (PreFoldOutput.Partial) sent;
    CountedSketch sum =
        panes
            .computeIfAbsent(partial.pane(), pane -> new HashMap<>())
            .computeIfAbsent(FlinkKeys.of(partial.key()), key -> CountedSketch.empty(spec));
    sum.merge(partial.counted(), spec);
    bytes += sum.account(spec);
    PreFoldBuffer.checkOpenPanes(panes.size(), triggers.maxOpenPanes());
  }

  /** Returns about the most heap that the sketches have taken: no merge makes one smaller. */
  public synchronized long peakBytes() {
    return bytes;
  }

  /**
   * Fires every report, by window and then by key, and frees the sketches. No thread may add after
   * this.
   */
  public void fire(ThrowingConsumer<FiredSketch, Exception> out) throws Exception {
    Windows windows = triggers.windows();
    if (windows == null) {
      Map<String, CountedSketch> totals = panes.getOrDefault(0L, new HashMap<>());
      for (String key : new TreeSet<>(totals.keySet())) {
        CountedSketch total = Objects.requireNonNull(totals.remove(key));
        out.accept(fired(key, null, null, total, caveats.ofTotal(total, List.of())));
      }
      return;
    }
    for (long end = Long.MIN_VALUE; !panes.isEmpty(); end += windows.slide()) {
      end = Math.max(end, windows.firstEnd(panes.firstKey()));
      SortedSet<String> keys = new TreeSet<>();
      panes.headMap(end).values().forEach(byKey -> keys.addAll(byKey.keySet()));
      for (String key : keys) {
        CountedSketch sum =
            Objects.requireNonNull(
                KeyedSketches.window(
                    spec, windows, end, pane -> panes.getOrDefault(pane, Map.of()).get(key)));
        out.accept(
            fired(
                key,
                end - windows.size(),
                end,
                sum,
                caveats.ofWindow(windows, end, sum, null, List.of())));
      }
      panes.headMap(end + windows.slide() - windows.span()).clear();
    }
  }

  private static FiredSketch fired(
      String key, @Nullable Long start, @Nullable Long end, CountedSketch sum, List<Caveat> found) {
    return new FiredSketch(FlinkKeys.userKey(key), start, end, 0, false, sum, found, null, null);
  }
}
