/** What {@code --compare} adds: a hash of the compared cells, folded together with the id. */
@NullMarked
package dev.ellzero.formats.internal.compare;

import org.jspecify.annotations.NullMarked;
