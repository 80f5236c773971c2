package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputText;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Caches keys by their bytes, so that a repeated key is neither allocated nor validated again. */
final class KeyCache {
  private static final int SLOTS = 1 << 15;
  private static final int PROBES = 8;
  private static final int MAX_KEY_BYTES = 256;

  @SuppressWarnings("ArrayRecordComponent") // Private, and never compared as a whole.
  private record Cached(int hash, byte[] bytes, @Nullable String key, int keyHash) {}

  private final @Nullable Cached[] slots = new Cached[SLOTS];
  private final IdText text;

  KeyCache(IdText text) {
    this.text = text;
  }

  /** Sets an update's key from UTF-8 bytes. An empty key means no key. */
  void read(byte[] bytes, int from, int to, Update into) throws BadRecordException {
    int hash = 0;
    for (int i = from; i < to; i++) {
      hash = (hash + bytes[i]) * 0x9e3779b1;
    }
    int home = ((hash ^ (hash >>> 15)) * 0x85ebca6b) >>> 17;
    int free = home;
    for (int probe = 0; probe < PROBES; probe++) {
      int slot = (home + probe) & (SLOTS - 1);
      Cached cached = slots[slot];
      if (cached == null) {
        free = slot;
        break;
      }
      if (cached.hash == hash
          && Arrays.equals(cached.bytes, 0, cached.bytes.length, bytes, from, to)) {
        into.setKey(cached.key, cached.keyHash);
        return;
      }
    }
    String key = InputText.utf8(bytes, from, to - from);
    if (key == null) {
      throw new BadRecordException("the key is not valid UTF-8");
    }
    into.setKey(UpdateValidator.key(text.of(key)));
    if (to - from <= MAX_KEY_BYTES) {
      slots[free] =
          new Cached(hash, Arrays.copyOfRange(bytes, from, to), into.key(), into.keyHash());
    }
  }
}
