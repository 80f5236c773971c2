package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.util.OutputTag;

/**
 * Offsets of one partition that fed one pane. Once a pane is late in a partition it stays late, so
 * a record of the pane between these offsets was folded. Without windows the pane is 0.
 *
 * @param source a {@link SourceName#index}
 * @param clock the partition's clock before the record at {@code first}; never changed
 */
public record OffsetRange(
    long pane, int source, int partition, long first, long last, PartitionClock clock) {

  /** The side output on which the {@link IngestOperator} tells what it has read. */
  public static final OutputTag<OffsetRange> SIDE_OUTPUT =
      new OutputTag<>("offsets", new CodecType<>(OffsetRange.class, new Bytes()));

  /** Returns the range that spans this one and another of the same pane and partition. */
  public OffsetRange union(OffsetRange other) {
    OffsetRange earlier = first <= other.first ? this : other;
    return new OffsetRange(
        pane, source, partition, earlier.first, Math.max(last, other.last), earlier.clock);
  }

  /** Version 1: the fields in order, with the clock as in version 2 of a split. */
  public static final class Bytes implements Codec<OffsetRange> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(OffsetRange range, DataOutputView out) throws IOException {
      out.writeLong(range.pane());
      out.writeInt(range.source());
      out.writeInt(range.partition());
      out.writeLong(range.first());
      out.writeLong(range.last());
      range.clock().write(out);
    }

    @Override
    public OffsetRange read(DataInputView in) throws IOException {
      return new OffsetRange(
          in.readLong(),
          in.readInt(),
          in.readInt(),
          in.readLong(),
          in.readLong(),
          PartitionClock.read(2, in));
    }
  }
}
