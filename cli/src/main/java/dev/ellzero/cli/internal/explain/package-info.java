/** {@code ellzero explain}, which shows the records behind one report of a job. */
@NullMarked
package dev.ellzero.cli.internal.explain;

import org.jspecify.annotations.NullMarked;
