/** How the fold, state and decode operators are joined. */
@NullMarked
package dev.ellzero.flink.internal.graph;

import org.jspecify.annotations.NullMarked;
