/** Holds windows' reports back, so that the entries of later windows can cancel theirs. */
@NullMarked
package dev.ellzero.flink.internal.settle;

import org.jspecify.annotations.NullMarked;
