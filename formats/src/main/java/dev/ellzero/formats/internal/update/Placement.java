package dev.ellzero.formats.internal.update;

import java.io.Serializable;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The key and event time of a rejected record, as far as they are certain. They decide which
 * reports get the caveat REJECTED.
 *
 * @param keyKnown false if the record may belong to any key
 * @param key null if the record has no key, or if its key is not known
 * @param time epoch milliseconds, or {@link Update#NO_TIME} if the time is not known
 */
public record Placement(boolean keyKnown, @Nullable String key, long time) implements Serializable {
  /** The placement of a record that may belong to any report. */
  public static final Placement UNKNOWN = new Placement(false, null, Update.NO_TIME);

  /** Returns whether it is certain in which one sketch the record would have been. */
  public boolean namesSketch(boolean windowed) {
    return keyKnown && (!windowed || time != Update.NO_TIME);
  }

  /** Returns what this and another placement agree on. */
  public Placement common(Placement other) {
    boolean sameKey = keyKnown && other.keyKnown && Objects.equals(key, other.key);
    return new Placement(sameKey, sameKey ? key : null, time == other.time ? time : Update.NO_TIME);
  }
}
