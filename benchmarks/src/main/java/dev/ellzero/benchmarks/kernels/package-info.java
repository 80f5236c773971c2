/** JMH benchmarks of the sketch library, each beside its baseline. */
@NullMarked
package dev.ellzero.benchmarks.kernels;

import org.jspecify.annotations.NullMarked;
