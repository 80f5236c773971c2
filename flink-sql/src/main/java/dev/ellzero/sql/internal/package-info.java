/** The SQL functions and their state. Not API. */
@NullMarked
package dev.ellzero.sql.internal;

import org.jspecify.annotations.NullMarked;
