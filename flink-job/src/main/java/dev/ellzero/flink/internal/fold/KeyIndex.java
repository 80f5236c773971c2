package dev.ellzero.flink.internal.fold;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Numbers keys from 1, in the order in which they come.
 *
 * <p>A look-up in a map follows three references, and with many keys each is a cache miss. So a
 * flat table stands before the map. The map stays, since keys can be made to share a hash code.
 */
final class KeyIndex {
  /** The number of the null key. */
  static final int NO_KEY = 0;

  static final int ABSENT = -1;

  private static final int FIRST_KEYS = 4;
  private static final int SLOTS_A_KEY = 4;
  private static final int PROBES = 8;

  private final Map<String, Integer> numbers = new HashMap<>();
  private @Nullable String[] keys = new String[FIRST_KEYS];

  // Each slot has a hash code in its high half and the key's number in its low half, or is 0.
  private long[] table = new long[SLOTS_A_KEY * FIRST_KEYS];

  /** Returns a number above that of every key. */
  int size() {
    return numbers.size() + 1;
  }

  @Nullable String key(int number) {
    return keys[number];
  }

  /** Returns a key's number, or {@link #ABSENT}. A wrong hash code only makes this slower. */
  int find(@Nullable String key, int hash) {
    if (key == null) {
      return NO_KEY;
    }
    for (int probe = 0; probe < PROBES; probe++) {
      long entry = table[slotOf(hash, probe)];
      if ((int) (entry >>> Integer.SIZE) == hash && key.equals(keys[(int) entry])) {
        return (int) entry;
      }
      if (entry == 0) {
        break;
      }
    }
    return numbers.getOrDefault(key, ABSENT);
  }

  private int slotOf(int hash, int probe) {
    int last = table.length - 1;
    return (((hash * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(last)) + probe) & last;
  }

  /** A key that finds no slot is only in the map. */
  private void enter(long entry) {
    for (int probe = 0; probe < PROBES; probe++) {
      int slot = slotOf((int) (entry >>> Integer.SIZE), probe);
      if (table[slot] == 0) {
        table[slot] = entry;
        return;
      }
    }
  }

  /** Returns the number given to a key that had none. */
  int add(String key) {
    int number = size();
    if (number == keys.length) {
      keys = Arrays.copyOf(keys, 2 * number);
      long[] smaller = table;
      table = new long[SLOTS_A_KEY * keys.length];
      for (long entry : smaller) {
        if (entry != 0) {
          enter(entry);
        }
      }
    }
    keys[number] = key;
    numbers.put(key, number);
    enter((long) key.hashCode() << Integer.SIZE | number);
    return number;
  }
}
