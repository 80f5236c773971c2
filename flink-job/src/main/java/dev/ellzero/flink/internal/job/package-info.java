/** The shipped job: its options, and its wiring from sources to sinks. */
@NullMarked
package dev.ellzero.flink.internal.job;

import org.jspecify.annotations.NullMarked;
