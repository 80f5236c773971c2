package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.flink.Updates;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;

/** Hands the pre-fold what the job's own sources have parsed, a chunk at a time. */
public final class ChunkMapper implements UpdateMapper<Object> {
  private static final long serialVersionUID = 1L;

  @Override
  public void map(Object chunk, Updates out) {
    ((UpdateCollector) out).addAll((ParsedChunk) chunk);
  }
}
