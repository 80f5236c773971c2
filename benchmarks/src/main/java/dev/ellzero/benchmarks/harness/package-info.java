/** What the benchmark programs share. */
@NullMarked
package dev.ellzero.benchmarks.harness;

import org.jspecify.annotations.NullMarked;
