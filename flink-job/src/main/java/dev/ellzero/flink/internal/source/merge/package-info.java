/** Runs several Flink sources as one, in one task and with one checkpointed state. */
@NullMarked
package dev.ellzero.flink.internal.source.merge;

import org.jspecify.annotations.NullMarked;
