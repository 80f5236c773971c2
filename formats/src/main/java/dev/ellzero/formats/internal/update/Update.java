package dev.ellzero.formats.internal.update;

import dev.ellzero.sketch.Id;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One signed update. It is a reused slot of an {@link UpdateBatch}: copy what you keep. */
public final class Update {
  /** The time of an update that has none. */
  public static final long NO_TIME = Long.MIN_VALUE;

  public final Id id = new Id();

  /** The value in units of the scale, with the sign applied. */
  public long units;

  /** Epoch milliseconds, or {@link #NO_TIME}. */
  public long time = NO_TIME;

  /** Set with {@code --compare}, in a batch that {@linkplain UpdateBatch#keepsCells keeps} them. */
  public @Nullable ComparedCells compared;

  private @Nullable String key;
  private int keyHash;

  public @Nullable String key() {
    return key;
  }

  /** Returns the key's hash code without reading the key, which may be a cache miss. */
  public int keyHash() {
    return keyHash;
  }

  public void setKey(@Nullable String text) {
    setKey(text, Objects.hashCode(text));
  }

  public void setKey(@Nullable String text, int hash) {
    key = text;
    keyHash = hash;
  }
}
