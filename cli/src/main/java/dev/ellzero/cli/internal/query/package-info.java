/** Asks a running job for a report. */
@NullMarked
package dev.ellzero.cli.internal.query;

import org.jspecify.annotations.NullMarked;
