/** The readers: they read topics and files, and parse them into chunks of updates. */
@NullMarked
package dev.ellzero.flink.internal.source.reader;

import org.jspecify.annotations.NullMarked;
