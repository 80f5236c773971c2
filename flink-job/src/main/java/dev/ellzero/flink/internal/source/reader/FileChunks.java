package dev.ellzero.flink.internal.source.reader;

import java.io.Closeable;

/** One open file, which is read into chunks. The same file always gives the same records. */
sealed interface FileChunks extends Closeable permits RecordChunks, SketchChunks {
  /** Passes over a record that was read before a restore, and returns whether there was one. */
  boolean skip();

  /** Adds the next records to an empty chunk, and returns whether the file may have more. */
  boolean fill(ParsedChunk chunk);

  /** Is called once the last chunk has been emitted. */
  default void end() {}
}
