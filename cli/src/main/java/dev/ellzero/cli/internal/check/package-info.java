/** Turns reports into the exit status of {@code --check}. */
@NullMarked
package dev.ellzero.cli.internal.check;

import org.jspecify.annotations.NullMarked;
