package dev.ellzero.sketch;

/** What the ids of a sketch are. */
public enum IdType {
  /** Any 64-bit integer. */
  LONG,
  /** A 128-bit UUID. */
  UUID,
  /** An IPv4 or IPv6 address. */
  IP,
  /** Text, compared by its UTF-8 bytes. */
  TEXT
}
