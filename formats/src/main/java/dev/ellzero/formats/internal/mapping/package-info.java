/** Maps the fields of a decoded record to updates, and validates them. It knows no input format. */
@NullMarked
package dev.ellzero.formats.internal.mapping;

import org.jspecify.annotations.NullMarked;
