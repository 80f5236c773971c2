/** The shipped job beside its ceiling and its exact peers, on a real broker. */
@NullMarked
package dev.ellzero.benchmarks.pipeline;

import org.jspecify.annotations.NullMarked;
