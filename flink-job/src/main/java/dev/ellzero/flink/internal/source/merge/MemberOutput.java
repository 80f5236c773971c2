package dev.ellzero.flink.internal.source.merge;

import org.jspecify.annotations.Nullable;

/**
 * What one of the merged sources emitted.
 *
 * @param source its index among the members
 * @param value null when the source has ended in this subtask
 */
public record MemberOutput(int source, @Nullable Object value) {}
