package dev.ellzero.benchmarks.pipeline;

import it.unimi.dsi.fastutil.HashCommon;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A stream of orders. Each is opened with an amount and closed, in the same partition and order,
 * with its negative; a few are never closed. The open ids rise to a plateau, stay, and fall.
 *
 * @param orders how many ids there are
 * @param open how many are open on the plateau
 * @param left how many are never closed
 * @param keys 1 for no key
 * @param skewed whether the keys follow Zipf's law with exponent 1, or take turns
 */
record Workload(Encoding encoding, long orders, long open, int left, int keys, boolean skewed)
    implements Load {
  static final int PARTITIONS = 2;
  static final int LEFT = 1_000;

  /** Takes a stream's updates. */
  @FunctionalInterface
  interface Receiver {
    void update(int partition, long id, long value, @Nullable String key) throws IOException;
  }

  /** Returns a stream of this many updates, with a quarter as many ids open on its plateau. */
  static Workload of(Encoding encoding, long records, int keys) {
    return new Workload(encoding, (records + LEFT) / 2, records / 4, LEFT, keys, true);
  }

  /** Returns a stream in which each key gets a few ids, and nothing cancels. */
  static Workload ofQuietKeys(int keys, int idsEach) {
    int ids = keys * idsEach;
    return new Workload(Encoding.AVRO, ids, ids, ids, keys, false);
  }

  Workload withOpen(long ids) {
    return new Workload(encoding, orders, ids, left, keys, skewed);
  }

  @Override
  public long records() {
    return 2 * orders - left;
  }

  @Override
  public List<String> options() {
    return Stream.concat(
            Stream.of("--plus", "kafka:" + topic(), "--bounded"), encoding.options().stream())
        .toList();
  }

  String topic() {
    return String.format(
        Locale.ROOT, "%s-%d-%d-%d-%d", encoding, records(), open, left, skewed ? keys : -keys);
  }

  /** Returns how many ids are open, at least, in a partition of which this much has been read. */
  long openAfter(long read) {
    long unread = records() / PARTITIONS - read;
    return Math.min(Math.min(read, open / PARTITIONS), unread + left / PARTITIONS);
  }

  void send(Receiver receiver) throws IOException {
    Keys names = new Keys(keys, skewed);
    for (long step = 0; step < orders + open; step++) {
      if (step < orders) {
        receiver.update(partition(step), id(step), amount(step), names.of(step));
      }
      long due = step - open;
      if (due >= 0 && !staysOpen(due)) {
        receiver.update(partition(due), id(due), -amount(due), names.of(due));
      }
    }
  }

  /** Returns the orders that are never closed. */
  @Override
  public Answer.Sums planted() {
    Keys names = new Keys(keys, skewed);
    Map<String, Long> sums = new HashMap<>();
    for (long i = 0; i < left; i++) {
      long order = i * spacing();
      sums.put(Answer.Sums.name(names.of(order), encoding.spell(id(order))), amount(order));
    }
    return new Answer.Sums(sums);
  }

  private boolean staysOpen(long order) {
    return left > 0 && order % spacing() == 0 && order / spacing() < left;
  }

  /** Odd, so that the orders that stay open fall in both partitions. */
  private long spacing() {
    return (orders / left - 1) | 1;
  }

  private static int partition(long order) {
    return (int) (order % PARTITIONS);
  }

  /** The mix is a bijection, so ids are distinct and spread over all 64 bits. */
  private static long id(long order) {
    return HashCommon.murmurHash3(order + 1);
  }

  private static long amount(long order) {
    return 1 + (id(order) >>> 1) % 1_000;
  }

  /** Gives each order its key. */
  private static final class Keys {
    private final String[] names;
    private final double[] cumulative;
    private final boolean skewed;

    Keys(int count, boolean skewed) {
      this.skewed = skewed;
      names = IntStream.range(0, count).mapToObj(rank -> "shop-" + rank).toArray(String[]::new);
      cumulative = IntStream.rangeClosed(1, count).mapToDouble(rank -> 1.0 / rank).toArray();
      for (int rank = 1; rank < count; rank++) {
        cumulative[rank] += cumulative[rank - 1];
      }
    }

    @Nullable String of(long order) {
      if (names.length == 1) {
        return null;
      }
      if (!skewed) {
        return names[(int) (order % names.length)];
      }
      double uniform = (HashCommon.murmurHash3(~order) >>> 11) * 0x1p-53;
      int found = Arrays.binarySearch(cumulative, uniform * cumulative[names.length - 1]);
      return names[found < 0 ? ~found : found];
    }
  }
}
