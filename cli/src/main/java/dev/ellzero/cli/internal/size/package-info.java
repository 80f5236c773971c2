/** The {@code size} command. */
@NullMarked
package dev.ellzero.cli.internal.size;

import org.jspecify.annotations.NullMarked;
