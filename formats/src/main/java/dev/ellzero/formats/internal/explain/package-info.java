/** Finds the input records behind the entries of reports, by reading the input again. */
@NullMarked
package dev.ellzero.formats.internal.explain;

import org.jspecify.annotations.NullMarked;
