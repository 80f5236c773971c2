package dev.ellzero.flink.internal.fold;

import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.util.Arrays;
import java.util.Objects;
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

  /** Up to so many keys, the way to each sketch stays in the processor's caches. */
  private static final int CACHED_KEYS = 64;

  private static final int LOOK_AHEAD = 128;

  private final SketchSpec spec;
  private final FoldBudget budget;
  private final UpdateQueues queues;
  private final boolean queued;
  private final KeyIndex numbers = new KeyIndex();

  /** How many longs one key's {@link SourceCounts} take. */
  private final int countsWidth;

  // By the key's number.
  private @Nullable PartialSketch[] sums = new PartialSketch[1];
  private int[] tails = new int[1];
  private int[] blocks = new int[1];
  private long[] counts;

  /** The key numbers of the updates that are next; made once there are many keys. */
  private int[] ahead = {};

  @SuppressWarnings("UnusedVariable") // It keeps the JIT from removing the reads of lookAhead.
  private long touched;

  private long bytes;

  PaneBuffer(SketchSpec spec, int sources, FoldBudget budget) {
    this.spec = spec;
    this.budget = budget;
    queues = budget.queues;
    queued = spec.idType() == IdType.LONG;
    countsWidth = sources * SourceCounts.WIDTH;
    counts = new long[countsWidth];
  }

  boolean isEmpty() {
    return bytes == 0 && !SourceCounts.hasAny(counts, 0, countsWidth);
  }

  /** Takes an update that the spec has accepted. The budget must not be full. */
  void add(int source, @Nullable String key, int keyHash, Id id, long units) {
    add(source, numberOf(key, keyHash), id, units);
  }

  private void add(int source, int number, Id id, long units) {
    SourceCounts.countUpdate(counts, countsOf(number, source), units);
    if (!queued || number == KeyIndex.NO_KEY) {
      grow(sum(number).add(id, units));
      return;
    }
    if (UpdateQueues.needsBlock(tails[number])) {
      extend(number);
    }
    tails[number] = queues.add(tails[number], id.asLong(), units);
  }

  /** Takes at least one of a range of updates, and returns the index of the first that is left. */
  int addSome(int source, UpdateBatch batch, int from, int to) {
    if (batch.get(from).key() == null) {
      PartialSketch sum = sum(KeyIndex.NO_KEY);
      int next = sum.addUnkeyed(batch, from, to, counts, countsOf(KeyIndex.NO_KEY, source));
      grow(sum.measure());
      return next;
    }
    int end = Math.min(to, from + LOOK_AHEAD);
    boolean looked = numbers.size() > CACHED_KEYS;
    if (looked) {
      lookAhead(batch, from, end);
    }
    int next = from;
    do {
      Update update = batch.get(next);
      int known = looked ? ahead[next - from] : KeyIndex.ABSENT;
      int number = known == KeyIndex.ABSENT ? numberOf(update.key(), update.keyHash()) : known;
      add(source, number, update.id, update.units);
    } while (++next < end && !budget.isFull());
    return next;
  }

  /**
   * Finds the keys of some updates, and reads what adding them will. In such short loops the
   * processor waits for many cache misses at once, and not for each in turn.
   */
  private void lookAhead(UpdateBatch batch, int from, int to) {
    if (ahead.length == 0) {
      ahead = new int[LOOK_AHEAD];
    }
    for (int i = from; i < to; i++) {
      Update update = batch.get(i);
      ahead[i - from] = numbers.find(update.key(), update.keyHash());
    }
    long read = 0;
    for (int i = 0; i < to - from; i++) {
      int number = Math.max(KeyIndex.NO_KEY, ahead[i]);
      PartialSketch sum = queued ? null : sums[number];
      read += counts[number * countsWidth] + (sum == null ? tails[number] : sum.heapBytes());
    }
    touched = read;
  }

  /** Counts a rejected record. */
  void reject(int source, @Nullable String key) {
    int number = numberOf(key, Objects.hashCode(key));
    SourceCounts.countRejected(counts, countsOf(number, source));
  }

  private int countsOf(int number, int source) {
    return number * countsWidth + source * SourceCounts.WIDTH;
  }

  private int numberOf(@Nullable String key, int keyHash) {
    int number = numbers.find(key, keyHash);
    return number == KeyIndex.ABSENT ? admit(Objects.requireNonNull(key)) : number;
  }

  private int admit(String key) {
    int number = numbers.add(key);
    if (number == sums.length) {
      sums = Arrays.copyOf(sums, 2 * number);
      tails = Arrays.copyOf(tails, sums.length);
      blocks = Arrays.copyOf(blocks, sums.length);
      counts = Arrays.copyOf(counts, sums.length * countsWidth);
    }
    grow((long) KEY_BYTES + key.length() + (long) Long.BYTES * countsWidth);
    return number;
  }

  private void grow(long change) {
    if (change != 0) {
      bytes += change;
      budget.add(change);
    }
  }

  private void extend(int number) {
    if (blocks[number] == UpdateQueues.LONGEST) {
      drain(number);
    }
    tails[number] = queues.extend(tails[number]);
    blocks[number]++;
  }

  /** Folds queues until all are empty or the budget is exceeded. */
  void drainAll() {
    for (int number = 0; number < numbers.size() && !budget.isExceeded(); number++) {
      if (tails[number] != UpdateQueues.EMPTY) {
        drain(number);
      }
    }
  }

  private PartialSketch drain(int number) {
    PartialSketch sum = sum(number);
    queues.drain(takeQueue(number), sum);
    grow(sum.measure());
    return sum;
  }

  private int takeQueue(int number) {
    int tail = tails[number];
    tails[number] = UpdateQueues.EMPTY;
    blocks[number] = 0;
    return tail;
  }

  private PartialSketch sum(int number) {
    PartialSketch sum = sums[number];
    if (sum == null) {
      sum = new PartialSketch(spec);
      sums[number] = sum;
    }
    return sum;
  }

  /** Flushes one key. */
  void send(@Nullable String key, BiConsumer<@Nullable String, CountedSketch> out) {
    int number = numbers.find(key, Objects.hashCode(key));
    if (number != KeyIndex.ABSENT) {
      send(number, false, out);
    }
  }

  /** Returns whether the key had anything to send. */
  private boolean send(int number, boolean reuse, BiConsumer<@Nullable String, CountedSketch> out) {
    int from = number * countsWidth;
    if (!SourceCounts.hasAny(counts, from, countsWidth)) {
      dropSum(number);
      return false;
    }
    SourceCounts bySource = new SourceCounts(Arrays.copyOfRange(counts, from, from + countsWidth));
    Arrays.fill(counts, from, from + countsWidth, 0);
    CountedSketch counted;
    if (sums[number] == null && UpdateQueues.bytesOf(blocks[number]) < spec.maxBytes() / 4) {
      // A sketch of so few updates would be no smaller, and the receiver would only take it apart.
      counted = new CountedSketch(queues.take(takeQueue(number)), bySource);
    } else {
      PartialSketch sum = drain(number);
      if (reuse && sum.isBusy()) {
        counted = sum.restart(bySource);
      } else {
        counted = sum.finish(bySource);
        dropSum(number);
      }
    }
    out.accept(numbers.key(number), counted);
    return true;
  }

  private void dropSum(int number) {
    PartialSketch sum = sums[number];
    if (sum != null) {
      grow(-sum.bytes());
      sums[number] = null;
    }
  }

  /**
   * Flushes every key, and returns whether this buffer goes on. If not, its bytes are back in the
   * budget, and it must be dropped.
   *
   * @param reuse whether to go on, with the busy keys' sketches, if most keys are still in use
   */
  boolean sendAll(boolean reuse, BiConsumer<@Nullable String, CountedSketch> out) {
    int sent = 0;
    for (int number = 0; number < numbers.size(); number++) {
      sent += send(number, reuse, out) ? 1 : 0;
    }
    if (reuse && 2 * sent >= numbers.size()) {
      return true;
    }
    grow(-bytes);
    return false;
  }
}
