/**
 * The sources: what they read meets the requests here, late records are rejected, and the
 * watermarks are made.
 */
@NullMarked
package dev.ellzero.flink.internal.source;

import org.jspecify.annotations.NullMarked;
