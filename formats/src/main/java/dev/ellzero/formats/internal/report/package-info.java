/** Turns reports and rejected records into the output formats. */
@NullMarked
package dev.ellzero.formats.internal.report;

import org.jspecify.annotations.NullMarked;
