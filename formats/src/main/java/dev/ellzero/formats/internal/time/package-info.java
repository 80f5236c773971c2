/**
 * Event time without Flink: window and pane arithmetic, report triggers, and each partition's
 * watermark.
 */
@NullMarked
package dev.ellzero.formats.internal.time;

import org.jspecify.annotations.NullMarked;
