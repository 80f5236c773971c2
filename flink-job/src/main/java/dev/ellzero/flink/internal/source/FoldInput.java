package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.flink.Updates;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.sender.Heartbeat;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.sketch.Sketch;
import java.math.BigInteger;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.jspecify.annotations.Nullable;

/**
 * What enters the pre-fold: updates, a sketch, a request, or a notice of a rejected record or a
 * fault.
 */
public sealed interface FoldInput {
  /** These pass between chained operators only. */
  TypeInformation<FoldInput> TYPE = ChainedCodec.type(FoldInput.class);

  /** The updates that one of the job's own sources has parsed and checked. */
  record Parsed(ParsedChunk chunk) implements FoldInput {}

  /** A record of the DataStream API, with the user's function that gives its updates. */
  record Unmapped<T>(T record, UpdateMapper<T> mapper) implements FoldInput {

    /** Hands the record's updates to a collector. */
    public void map(Updates out) throws Exception {
      mapper.map(record, out);
    }
  }

  /**
   * A sketch that was made elsewhere, without its source's sign.
   *
   * @param units the sum of its updates' values
   */
  record Sketched(
      SourceName source,
      @Nullable String key,
      long pane,
      Sketch sketch,
      long updates,
      BigInteger units,
      Coverage coverage)
      implements FoldInput {}

  /** What is known of a key's pane, apart from any update. The pane gets a report. */
  record Covered(@Nullable String key, long pane, Coverage coverage) implements FoldInput {}

  /** The status of a sender of sketches. */
  record Heard(Heartbeat heartbeat) implements FoldInput {}

  /** A request, for which its key's partial sketches must be flushed. */
  record Requested(PendingRequest request) implements FoldInput {}

  /**
   * A rejected record whose key is known, and whose time is known or does not matter. It is counted
   * with the updates of that key and pane, so only their reports get a caveat.
   */
  record Rejected(int source, @Nullable String key, long time, boolean late) implements FoldInput {}

  /** A fault of the input that concerns every key. */
  record Noticed(Notice notice) implements FoldInput {}
}
