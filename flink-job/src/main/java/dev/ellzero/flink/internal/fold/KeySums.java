package dev.ellzero.flink.internal.fold;

import dev.ellzero.formats.internal.update.KeyText;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What one pane has taken for each key since it was last sent on.
 *
 * <p>The sketches of many busy keys do not fit the processor's caches, and an update would wait for
 * memory at each of its cells. So updates of long ids queue by key, and are folded in bursts that
 * fetch a sketch once. A key that is less busy may have no sketch until it is sent on.
 */
final class KeySums {
  /** A key's text, and its share of the map and the arrays. */
  private static final int KEY_BYTES = 200;

  private final SketchSpec spec;
  private final Queues queues;
  private final boolean queued;
  private final KeyNumbers numbers = new KeyNumbers();

  /** How many longs one key's {@link SourceCounts} take. */
  private final int countsWidth;

  private @Nullable Accumulation unkeyed;
  private final long[] unkeyedCounts;

  // By the key's number.
  private @Nullable Accumulation[] sums = new Accumulation[0];
  private int[] tails = {};
  private int[] blocks = {};
  private long[] counts = {};

  KeySums(SketchSpec spec, int sources, Queues queues) {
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
    if (number == KeyNumbers.NONE) {
      number = admit(key);
      growth = bytesOf(key);
    }
    SourceCounts.countUpdate(counts, number * countsWidth + source * SourceCounts.WIDTH, units);
    if (!queued) {
      return growth + sum(number).add(id, units);
    }
    if (Queues.needsBlock(tails[number])) {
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
    if (number == KeyNumbers.NONE) {
      number = admit(key);
      growth = bytesOf(key);
    }
    SourceCounts.countRejected(counts, number * countsWidth + source * SourceCounts.WIDTH);
    return growth + sum(number).measure();
  }

  private Accumulation unkeyed() {
    if (unkeyed == null) {
      unkeyed = new Accumulation(spec);
    }
    return unkeyed;
  }

  private int admit(String key) {
    KeyText.check(key);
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
    long growth = blocks[number] == Queues.LONGEST ? drain(number).measure() : 0;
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
      if (tails[number] != Queues.EMPTY) {
        growth += drain(number).measure();
      }
    }
    return growth;
  }

  private Accumulation drain(int number) {
    Accumulation sum = sum(number);
    queues.drain(tails[number], sum);
    tails[number] = Queues.EMPTY;
    blocks[number] = 0;
    return sum;
  }

  private Accumulation sum(int number) {
    Accumulation sum = sums[number];
    if (sum == null) {
      sum = new Accumulation(spec);
      sums[number] = sum;
    }
    return sum;
  }

  /** Gives up a key's sum, if it has one, and returns how many bytes that frees. */
  long send(@Nullable String key, BiConsumer<@Nullable String, Tally> out) {
    if (key != null) {
      int number = numbers.find(key, key.hashCode());
      return number == KeyNumbers.NONE ? 0 : send(number, out);
    }
    Accumulation sum = unkeyed;
    if (sum == null) {
      return 0;
    }
    unkeyed = null;
    out.accept(null, sum.finish(take(unkeyedCounts, 0)));
    return sum.bytes();
  }

  private long send(int number, BiConsumer<@Nullable String, Tally> out) {
    if (sums[number] == null && tails[number] == Queues.EMPTY) {
      return 0;
    }
    Accumulation sum = drain(number);
    sums[number] = null;
    out.accept(numbers.key(number), sum.finish(take(counts, number * countsWidth)));
    return sum.bytes();
  }

  private SourceCounts take(long[] cells, int from) {
    SourceCounts taken = new SourceCounts(Arrays.copyOfRange(cells, from, from + countsWidth));
    Arrays.fill(cells, from, from + countsWidth, 0);
    return taken;
  }

  /** Gives up every sum, and returns how many bytes are freed once this is dropped. */
  long sendAll(BiConsumer<@Nullable String, Tally> out) {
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
