/** The SQL functions beside Flink's own aggregates. */
@NullMarked
package dev.ellzero.benchmarks.sql;

import org.jspecify.annotations.NullMarked;
