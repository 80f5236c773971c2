/** The heavy block against other ways to find the largest entries. */
@NullMarked
package dev.ellzero.benchmarks.heavy;

import org.jspecify.annotations.NullMarked;
