/**
 * Writes reports and rejected records in each output format, and reads their JSON and Kafka headers
 * back.
 */
@NullMarked
package dev.ellzero.formats.internal.report;

import org.jspecify.annotations.NullMarked;
