/** From the records of topics and files to updates. */
@NullMarked
package dev.ellzero.formats.internal.source;

import org.jspecify.annotations.NullMarked;
