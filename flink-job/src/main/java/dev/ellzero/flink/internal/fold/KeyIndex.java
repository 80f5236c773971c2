package dev.ellzero.flink.internal.fold;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Numbers keys from 0, in the order in which they come.
 *
 * <p>A look-up in a map follows three references, and with many keys each is a cache miss. So a
 * flat cache stands before the map. The map stays, since keys can be made to share a hash code.
 */
final class KeyIndex {
  static final int NONE = -1;

  private static final int FIRST_KEYS = 4;
  private static final int SLOTS_A_KEY = 4;

  private final Map<String, Integer> numbers = new HashMap<>();
  private String[] keys = new String[FIRST_KEYS];
  // Each slot has a hash code in its high half, and the key's number plus one in its low half. A
  // key may be in either slot of a pair.
  private long[] cache = new long[SLOTS_A_KEY * FIRST_KEYS];

  int size() {
    return numbers.size();
  }

  String key(int number) {
    return keys[number];
  }

  /** Returns a key's number, or {@link #NONE}. A wrong hash code only makes this slower. */
  int find(String key, int hash) {
    int slot = slotOf(hash);
    long first = cache[slot];
    long entry = (int) (first >>> Integer.SIZE) == hash ? first : cache[slot ^ 1];
    int cached = (int) entry - 1;
    if ((int) (entry >>> Integer.SIZE) == hash && cached >= 0 && key.equals(keys[cached])) {
      return cached;
    }
    Integer number = numbers.get(key);
    if (number == null) {
      return NONE;
    }
    remember(hash, number);
    return number;
  }

  private int slotOf(int hash) {
    return (hash * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(cache.length - 1);
  }

  private void remember(int hash, int number) {
    int slot = slotOf(hash);
    cache[cache[slot] == 0 ? slot : slot ^ 1] = (long) hash << Integer.SIZE | (number + 1);
  }

  /** Returns the number given to a key that had none. */
  int add(String key) {
    int number = numbers.size();
    if (number == keys.length) {
      keys = Arrays.copyOf(keys, 2 * number);
      long[] smaller = cache;
      cache = new long[SLOTS_A_KEY * keys.length];
      for (long entry : smaller) {
        if (entry != 0) {
          remember((int) (entry >>> Integer.SIZE), (int) entry - 1);
        }
      }
    }
    keys[number] = key;
    numbers.put(key, number);
    remember(key.hashCode(), number);
    return number;
  }
}
