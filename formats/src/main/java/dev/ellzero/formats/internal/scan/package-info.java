/**
 * Reads given files and offsets on one machine, without Flink, and maps records as the job does.
 */
@NullMarked
package dev.ellzero.formats.internal.scan;

import org.jspecify.annotations.NullMarked;
