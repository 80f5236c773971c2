/** Finds and opens input files: compression, text encodings and lines. */
@NullMarked
package dev.ellzero.formats.internal.file;

import org.jspecify.annotations.NullMarked;
