package dev.ellzero.formats.internal.value;

import com.dynatrace.hash4j.hashing.Hashing;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what was made of short runs of bytes. When it is crowded, newer entries replace older
 * ones.
 */
public final class BytesCache<T> {
  private static final int FIRST_SLOTS = 64;
  private static final int PROBES = 8;
  private static final int MAX_BYTES = 256;

  @SuppressWarnings("ArrayRecordComponent") // Private, and never compared as a whole.
  private record Entry<T>(int hash, byte[] bytes, T value) {}

  private final int maxSlots;
  private @Nullable Entry<T>[] slots = newSlots(FIRST_SLOTS);
  private int size;

  /** The number of slots is a power of two. */
  public BytesCache(int maxSlots) {
    this.maxSlots = maxSlots;
  }

  @SuppressWarnings("unchecked") // Java has no arrays of a generic type.
  private static <T> @Nullable Entry<T>[] newSlots(int count) {
    return (Entry<T>[]) new Entry<?>[count];
  }

  /** Returns what was put for some bytes, if it is still here. */
  public @Nullable T get(byte[] bytes, int from, int to) {
    int hash = hash(bytes, from, to);
    for (int probe = 0; probe < PROBES; probe++) {
      Entry<T> entry = slots[(hash + probe) & (slots.length - 1)];
      if (entry == null) {
        break;
      }
      if (entry.hash == hash
          && Arrays.equals(entry.bytes, 0, entry.bytes.length, bytes, from, to)) {
        return entry.value;
      }
    }
    return null;
  }

  /** Remembers a value for bytes that have none, unless they are long. */
  public void put(byte[] bytes, int from, int to, T value) {
    if (to - from > MAX_BYTES) {
      return;
    }
    if (slots.length < maxSlots && ++size > slots.length / 4) {
      @Nullable Entry<T>[] fewer = slots;
      slots = newSlots(2 * fewer.length);
      Stream.of(fewer).filter(Objects::nonNull).forEach(this::insert);
    }
    insert(new Entry<>(hash(bytes, from, to), Arrays.copyOfRange(bytes, from, to), value));
  }

  private void insert(Entry<T> entry) {
    int probe = 0;
    while (probe < PROBES && slots[(entry.hash + probe) & (slots.length - 1)] != null) {
      probe++;
    }
    slots[(entry.hash + probe % PROBES) & (slots.length - 1)] = entry;
  }

  private static int hash(byte[] bytes, int from, int to) {
    return Hashing.komihash5_0().hashBytesToInt(bytes, from, to - from);
  }
}
