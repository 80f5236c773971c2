/** Reads matrices and vectors in the Matrix Market exchange format. */
@NullMarked
package dev.ellzero.sketch.internal.market;

import org.jspecify.annotations.NullMarked;
