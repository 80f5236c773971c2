/** The sketches in keyed state, and when they are handed on to be decoded. */
@NullMarked
package dev.ellzero.flink.internal.state;

import org.jspecify.annotations.NullMarked;
