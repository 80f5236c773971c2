package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.formats.internal.sketches.SketchCheck;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.sketches.SketchFile;
import java.io.IOException;

/** A sketch file. A whole sketch counts as one record, so no checkpoint falls between its parts. */
record SketchChunks(SketchFile file, SketchCheck check) implements FileChunks {
  @Override
  public boolean skip() {
    return file.next(check) != null;
  }

  @Override
  public boolean fill(ParsedChunk chunk) {
    SketchEvent event = file.next(check);
    if (event != null) {
      chunk.records++;
      chunk.sketchEvents.add(new ParsedChunk.Received(event, null));
    }
    return event != null;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
