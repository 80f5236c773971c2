/** Whole processes on files, beside DuckDB and the released commit. */
@NullMarked
package dev.ellzero.benchmarks.files;

import org.jspecify.annotations.NullMarked;
