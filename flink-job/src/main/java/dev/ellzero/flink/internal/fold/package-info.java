/** The pre-fold: from updates to partial sketches, before the shuffle. */
@NullMarked
package dev.ellzero.flink.internal.fold;

import org.jspecify.annotations.NullMarked;
