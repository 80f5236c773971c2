/** The located layout, over ids as strings of bits. Not part of the public API. */
@NullMarked
package dev.ellzero.sketch.internal.located;

import org.jspecify.annotations.NullMarked;
