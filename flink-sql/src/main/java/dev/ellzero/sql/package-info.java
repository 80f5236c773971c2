/** The Flink SQL module {@code ellzero}, which docs/sql.md describes. */
@NullMarked
package dev.ellzero.sql;

import org.jspecify.annotations.NullMarked;
