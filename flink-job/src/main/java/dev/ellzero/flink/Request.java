package dev.ellzero.flink;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Asks for one sketch to be decoded now.
 *
 * @param id repeated in the answer
 * @param key null where the updates have no key
 * @param windowStart the start of an open or retained window; null for the running total
 */
public record Request(String id, @Nullable String key, @Nullable Instant windowStart) {}
