/** Debezium change events, and the checks that a stream of them adds up to its table. */
@NullMarked
package dev.ellzero.formats.internal.changestream;

import org.jspecify.annotations.NullMarked;
