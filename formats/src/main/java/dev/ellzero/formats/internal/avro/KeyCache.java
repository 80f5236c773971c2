package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.mapping.UpdateValidator;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.BytesCache;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputText;
import org.jspecify.annotations.Nullable;

/** Caches keys by their bytes, so that a repeated key is neither allocated nor validated again. */
final class KeyCache {
  private static final int SLOTS = 1 << 17;

  private record Cached(@Nullable String key, int keyHash) {}

  private final BytesCache<Cached> cache = new BytesCache<>(SLOTS);
  private final IdText text;

  KeyCache(IdText text) {
    this.text = text;
  }

  /** Sets an update's key from UTF-8 bytes. An empty key means no key. */
  void read(byte[] bytes, int from, int to, Update into) throws BadRecordException {
    Cached cached = cache.get(bytes, from, to);
    if (cached != null) {
      into.setKey(cached.key, cached.keyHash);
      return;
    }
    String key = InputText.utf8(bytes, from, to - from);
    if (key == null) {
      throw new BadRecordException("the key is not valid UTF-8");
    }
    into.setKey(UpdateValidator.key(text.of(key)));
    cache.put(bytes, from, to, new Cached(into.key(), into.keyHash()));
  }
}
