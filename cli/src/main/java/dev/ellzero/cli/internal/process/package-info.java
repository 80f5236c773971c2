/** Closes a command's resources when the process ends, normally or on a signal. */
@NullMarked
package dev.ellzero.cli.internal.process;

import org.jspecify.annotations.NullMarked;
