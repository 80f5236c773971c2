/** The greedy decoders: a rule proposes a step for a column, and a schedule applies steps. */
@NullMarked
package dev.ellzero.sketch.internal.greedy;

import org.jspecify.annotations.NullMarked;
