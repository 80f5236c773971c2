/** Reads the sketch records that clients and other sites send in place of their updates. */
@NullMarked
package dev.ellzero.formats.internal.sketches;

import org.jspecify.annotations.NullMarked;
