/** The sketches in keyed state, and when they are handed on to be decoded. */
@NullMarked
package dev.ellzero.flink.internal.keep;

import org.jspecify.annotations.NullMarked;
