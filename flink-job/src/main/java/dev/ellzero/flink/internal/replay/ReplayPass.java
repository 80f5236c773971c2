package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.Shortfall;
import dev.ellzero.sketch.Decoded;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Properties;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One scan of the input, for all the replays that are given to it. It runs off the task's thread.
 */
final class ReplayPass implements Callable<List<ReplayPass.Outcome>> {

  private static final Logger LOG = LoggerFactory.getLogger(ReplayPass.class);

  /** What became of one replay. */
  sealed interface Outcome {
    /** The scan saw the job's sums. The decode may still be past its capacity. */
    record Proved(Decoded decoded) implements Outcome {}

    /** The scan did not see the job's sums. */
    record Failed(String reason) implements Outcome {}
  }

  private final ReplaySettings settings;
  private final List<Refold> refolds;
  private final List<ScanSplit> splits = new ArrayList<>();

  /** For each split of a topic, the offsets in it by pane. */
  private final Map<ScanSplit, Map<Long, OffsetRange>> offsets = new HashMap<>();

  ReplayPass(ReplaySettings settings, List<Refold> refolds) {
    this.settings = settings;
    this.refolds = refolds;
  }

  /** Returns an outcome for each replay, in their order. */
  @Override
  public List<Outcome> call() throws InterruptedException {
    Map<@Nullable String, NavigableMap<Long, Refold>> byKey = new HashMap<>();
    for (Refold refold : refolds) {
      Subject subject = refold.replay.subject;
      byKey.computeIfAbsent(subject.key(), key -> new TreeMap<>()).put(subject.end(), refold);
    }
    settings.inputs().forEach(this::addSplits);
    int threads = settings.bounded() ? Scan.usualThreads() : Scan.spareThreads();
    List<Shortfall> shortfalls =
        new Scan(settings.spec(), settings.rules(), threads)
            .run(splits, split -> new RefoldVisitor(settings.windows(), byKey, offsets.get(split)));
    return refolds.stream().map(refold -> outcome(refold, shortfalls)).toList();
  }

  /**
   * Returns the outcomes of a pass that threw. Failing the job would only repeat it, and stop the
   * reports of other windows.
   */
  static List<Outcome> failed(int replays, Throwable cause) {
    LOG.warn("A replay failed", cause);
    return Collections.nCopies(replays, new Outcome.Failed("Its replay failed: " + cause + "."));
  }

  private void addSplits(ReplaySettings.Input input) {
    input.files().forEach(path -> splits.add(new ScanSplit.OfFile(input.source(), path)));
    List<OffsetRange> ranges =
        refolds.stream()
            .flatMap(refold -> refold.offsets.stream())
            .filter(range -> range.source() == input.index())
            .distinct()
            .sorted(
                Comparator.comparingInt(OffsetRange::partition)
                    .thenComparingLong(OffsetRange::first))
            .toList();
    // Ranges that overlap or touch are read together.
    for (int from = 0, to; from < ranges.size(); from = to) {
      OffsetRange first = ranges.get(from);
      Map<Long, OffsetRange> byPane = new HashMap<>();
      long end = first.first();
      for (to = from; to < ranges.size(); to++) {
        OffsetRange range = ranges.get(to);
        if (range.partition() != first.partition() || range.first() > end) {
          break;
        }
        byPane.put(range.pane(), range);
        end = Math.max(end, range.last() + 1);
      }
      Properties consumer = KafkaAccess.from(input.source().settings()).soleConsumerProperties();
      ScanSplit split =
          new ScanSplit.OfPartition(
              input.source(), consumer, first.partition(), first.first(), end, first.clock());
      splits.add(split);
      offsets.put(split, byPane);
    }
  }

  private Outcome outcome(Refold refold, List<Shortfall> shortfalls) {
    Decoded decoded = refold.finish();
    if (decoded != null) {
      return new Outcome.Proved(decoded);
    }
    return new Outcome.Failed(
        shortfalls.stream()
            .filter(shortfall -> touches(shortfall, refold))
            .findFirst()
            .map(shortfall -> "Its input could not be read again: " + shortfall.reason() + ".")
            .orElse(
                "Its input was read again and gave other sums, as it does after compaction or a"
                    + " change to a file, or if a record was rejected only one of the times."));
  }

  private boolean touches(Shortfall shortfall, Refold refold) {
    Map<Long, OffsetRange> byPane = offsets.get(shortfall.split());
    return byPane == null
        || refold.offsets.stream()
            .anyMatch(
                range ->
                    range.equals(byPane.get(range.pane())) && range.first() < shortfall.before());
  }
}
