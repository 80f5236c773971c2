/** Linear sketches of signed updates, and the recovery of their non-zero entries. */
@NullMarked
package dev.ellzero.sketch;

import org.jspecify.annotations.NullMarked;
