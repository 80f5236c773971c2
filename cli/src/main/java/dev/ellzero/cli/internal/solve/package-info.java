/** {@code ellzero solve}: one sparse recovery problem, from and to Matrix Market. */
@NullMarked
package dev.ellzero.cli.internal.solve;

import org.jspecify.annotations.NullMarked;
