package dev.ellzero.cli.internal.sketch;

import org.jspecify.annotations.Nullable;

/**
 * What one sketch is of.
 *
 * @param pane its start, or null for a total
 */
record Slot(@Nullable String key, @Nullable Long pane) {}
