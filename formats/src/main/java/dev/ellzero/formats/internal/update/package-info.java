/** What parsing gives: updates, or an exception that rejects a record or a whole source. */
@NullMarked
package dev.ellzero.formats.internal.update;

import org.jspecify.annotations.NullMarked;
