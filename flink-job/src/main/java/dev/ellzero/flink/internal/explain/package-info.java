/** The step of {@code --explain}, which adds their input records to the entries of reports. */
@NullMarked
package dev.ellzero.flink.internal.explain;

import org.jspecify.annotations.NullMarked;
