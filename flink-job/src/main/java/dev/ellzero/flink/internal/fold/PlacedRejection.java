package dev.ellzero.flink.internal.fold;

import org.jspecify.annotations.Nullable;

/**
 * A rejected record whose key is known, and whose time is known or does not matter. It is counted
 * with the updates of that key and pane, so it touches their reports and no others.
 */
public record PlacedRejection(int source, @Nullable String key, long time, boolean late) {}
