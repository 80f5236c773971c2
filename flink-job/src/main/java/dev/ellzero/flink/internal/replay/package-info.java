/**
 * Completes a report that is past its capacity, by reading its input again into a larger sketch.
 */
@NullMarked
package dev.ellzero.flink.internal.replay;

import org.jspecify.annotations.NullMarked;
