/** Prints a topic of reports or of rejected records. */
@NullMarked
package dev.ellzero.cli.internal.tail;

import org.jspecify.annotations.NullMarked;
