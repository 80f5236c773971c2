/** Turns reports and rejected records into the output formats. */
@NullMarked
package dev.ellzero.flink.internal.write;

import org.jspecify.annotations.NullMarked;
