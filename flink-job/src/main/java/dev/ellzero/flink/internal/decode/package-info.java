/** From sketches to reports. */
@NullMarked
package dev.ellzero.flink.internal.decode;

import org.jspecify.annotations.NullMarked;
