/** {@code ellzero sketch}, which folds sources into a sketch file without Flink. */
@NullMarked
package dev.ellzero.cli.internal.sketch;

import org.jspecify.annotations.NullMarked;
