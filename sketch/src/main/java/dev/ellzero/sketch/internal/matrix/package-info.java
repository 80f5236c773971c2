/** Binary matrices with the same number of ones in every column, and sparse vectors. */
@NullMarked
package dev.ellzero.sketch.internal.matrix;

import org.jspecify.annotations.NullMarked;
