/** Reads CSV and TSV from files and Kafka payloads, and detects the delimiter and the header. */
@NullMarked
package dev.ellzero.formats.internal.csv;

import org.jspecify.annotations.NullMarked;
