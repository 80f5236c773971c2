package dev.ellzero.flink.internal.state;

import org.jspecify.annotations.Nullable;

/** Flink cannot key by null, so a user's key gets a prefix and no key is the empty text. */
public final class FlinkKeys {
  private FlinkKeys() {}

  /** Returns the key under which Flink keeps the state of a user's key. */
  public static String of(@Nullable String userKey) {
    return userKey == null ? "" : "=" + userKey;
  }

  static @Nullable String userKey(String flinkKey) {
    return flinkKey.isEmpty() ? null : flinkKey.substring(1);
  }
}
