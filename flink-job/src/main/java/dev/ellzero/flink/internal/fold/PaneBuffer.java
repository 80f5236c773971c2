package dev.ellzero.flink.internal.fold;

import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One pane's partial sketches by key, since the pane was last flushed.
 *
 * <p>The sketches of many busy keys do not fit the processor's caches, and an update would wait for
 * memory at each of its cells. So updates of long ids queue by key, and are folded in bursts that
 * fetch a sketch once. A key that is less busy may have no sketch, and its updates are then sent on
 * as they are.
 */
final class PaneBuffer {
  /** A key's text, and its share of the map and the arrays. */
  private static final int KEY_BYTES = 200;

  private final SketchSpec spec;
  private final UpdateQueues queues;
  private final boolean queued;
  private final KeyIndex numbers = new KeyIndex();

  /** How many longs one key's {@link SourceCounts} take. */
  private final int countsWidth;

  private @Nullable PartialSketch unkeyed;
  private final long[] unkeyedCounts;

  // By the key's number.
  private @Nullable PartialSketch[] sums = new PartialSketch[0];
  private int[] tails = {};
  private int[] blocks = {};
  private long[] counts = {};

  PaneBuffer(SketchSpec spec, int sources, UpdateQueues queues) {
    this.spec = spec;
    this.queues = queues;
    queued = spec.idType() == IdType.LONG;
    countsWidth = sources * SourceCounts.WIDTH;
    unkeyedCounts = new long[countsWidth];
  }

  boolean isEmpty() {
    return unkeyed == null && numbers.size() == 0;
  }

  /**
   * Takes an update that the spec has accepted. The queues must not be full.
   *
   * @return by how many bytes this has grown, the queues aside
   */
  long add(int source, @Nullable String key, int keyHash, Id id, long units) {
    if (key == null) {
      SourceCounts.countUpdate(unkeyedCounts, source * SourceCounts.WIDTH, units);
      return unkeyed().add(id, units);
    }
    long growth = 0;
    int number = numbers.find(key, keyHash);
    if (number == KeyIndex.NONE) {
      number = admit(key);
      growth = bytesOf(key);
    }
    SourceCounts.countUpdate(counts, number * countsWidth + source * SourceCounts.WIDTH, units);
    if (!queued) {
      return growth + sum(number).add(id, units);
    }
    if (UpdateQueues.needsBlock(tails[number])) {
      growth += extend(number);
    }
    tails[number] = queues.add(tails[number], id.asLong(), units);
    return growth;
  }

  /** Takes updates until one has a key, and returns how many. The caller then measures. */
  int addUnkeyed(int source, UpdateBatch batch) {
    return unkeyed().addUnkeyed(batch, unkeyedCounts, source * SourceCounts.WIDTH);
  }

  /** Returns by how many bytes the sum of the updates without a key has grown. */
  long measureUnkeyed() {
    return unkeyed().measure();
  }

  /** Counts a rejected record, and returns by how many bytes this has grown. */
  long reject(int source, @Nullable String key) {
    if (key == null) {
      SourceCounts.countRejected(unkeyedCounts, source * SourceCounts.WIDTH);
      return measureUnkeyed();
    }
    long growth = 0;
    int number = numbers.find(key, key.hashCode());
    if (number == KeyIndex.NONE) {
      number = admit(key);
      growth = bytesOf(key);
    }
    SourceCounts.countRejected(counts, number * countsWidth + source * SourceCounts.WIDTH);
    return growth + sum(number).measure();
  }

  private PartialSketch unkeyed() {
    if (unkeyed == null) {
      unkeyed = new PartialSketch(spec);
    }
    return unkeyed;
  }

  private int admit(String key) {
    int number = numbers.add(key);
    if (number == sums.length) {
      sums = Arrays.copyOf(sums, 2 * number + 1);
      tails = Arrays.copyOf(tails, sums.length);
      blocks = Arrays.copyOf(blocks, sums.length);
      counts = Arrays.copyOf(counts, sums.length * countsWidth);
    }
    return number;
  }

  private long extend(int number) {
    long growth = blocks[number] == UpdateQueues.LONGEST ? drain(number).measure() : 0;
    tails[number] = queues.extend(tails[number]);
    blocks[number]++;
    return growth;
  }

  /**
   * Folds queues until all are empty or this has grown by more than a limit. Returns the growth.
   */
  long drainAll(long limit) {
    long growth = 0;
    for (int number = 0; number < numbers.size() && growth <= limit; number++) {
      if (tails[number] != UpdateQueues.EMPTY) {
        growth += drain(number).measure();
      }
    }
    return growth;
  }

  private PartialSketch drain(int number) {
    PartialSketch sum = sum(number);
    queues.drain(tails[number], sum);
    tails[number] = UpdateQueues.EMPTY;
    blocks[number] = 0;
    return sum;
  }

  private PartialSketch sum(int number) {
    PartialSketch sum = sums[number];
    if (sum == null) {
      sum = new PartialSketch(spec);
      sums[number] = sum;
    }
    return sum;
  }

  /** Flushes a key's sketch, if it has one, and returns how many bytes that frees. */
  long send(@Nullable String key, BiConsumer<@Nullable String, CountedSketch> out) {
    if (key != null) {
      int number = numbers.find(key, key.hashCode());
      return number == KeyIndex.NONE ? 0 : send(number, out);
    }
    PartialSketch sum = unkeyed;
    if (sum == null) {
      return 0;
    }
    unkeyed = null;
    out.accept(null, sum.finish(take(unkeyedCounts, 0)));
    return sum.bytes();
  }

  private long send(int number, BiConsumer<@Nullable String, CountedSketch> out) {
    if (sums[number] == null && tails[number] == UpdateQueues.EMPTY) {
      return 0;
    }
    if (sums[number] == null && UpdateQueues.bytesOf(blocks[number]) < spec.maxBytes() / 4) {
      // A sketch of so few updates would be no smaller, and the receiver would only take it apart.
      long[] pairs = queues.take(tails[number]);
      tails[number] = UpdateQueues.EMPTY;
      blocks[number] = 0;
      out.accept(numbers.key(number), new CountedSketch(pairs, take(counts, number * countsWidth)));
      return 0;
    }
    PartialSketch sum = drain(number);
    sums[number] = null;
    out.accept(numbers.key(number), sum.finish(take(counts, number * countsWidth)));
    return sum.bytes();
  }

  private SourceCounts take(long[] cells, int from) {
    SourceCounts taken = new SourceCounts(Arrays.copyOfRange(cells, from, from + countsWidth));
    Arrays.fill(cells, from, from + countsWidth, 0);
    return taken;
  }

  /** Flushes every sketch, and returns how many bytes are freed once this is dropped. */
  long sendAll(BiConsumer<@Nullable String, CountedSketch> out) {
    long freed = send(null, out);
    for (int number = 0; number < numbers.size(); number++) {
      freed += send(number, out) + bytesOf(numbers.key(number));
    }
    return freed;
  }

  private long bytesOf(String key) {
    return (long) KEY_BYTES + key.length() + (long) Long.BYTES * countsWidth;
  }
}
