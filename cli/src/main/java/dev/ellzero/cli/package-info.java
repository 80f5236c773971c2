/** The {@code ellzero} command. */
@NullMarked
package dev.ellzero.cli;

import org.jspecify.annotations.NullMarked;
