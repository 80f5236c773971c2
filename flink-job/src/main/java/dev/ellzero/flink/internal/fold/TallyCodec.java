package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * The codec of a {@link CountedSketch}. Savepoints hold this class's name, so it stays.
 *
 * <p>Version 2: the byte -2, the count of updates, the accounted size, the sketch's compact bytes
 * and the counts by source. Version 1 has neither the first nor the last, and is told by its first
 * byte, which is never negative. Both can stand in one state, so a restore rewrites nothing.
 */
public final class TallyCodec implements Codec<CountedSketch> {
  private static final long serialVersionUID = 1L;

  public static final TallyCodec INSTANCE = new TallyCodec();

  @Override
  public int version() {
    return 2;
  }

  @Override
  public void write(CountedSketch counted, DataOutputView out) throws IOException {
    out.writeByte(-version());
    out.writeLong(counted.updates());
    out.writeLong(counted.accountedBytes());
    FieldCodecs.writeBytes(counted.bytes(), out);
    counted.bySource().write(out);
  }

  @Override
  public CountedSketch read(DataInputView in) throws IOException {
    byte first = in.readByte();
    long updates = first < 0 ? in.readLong() : longStartingWith(first, in);
    long accountedBytes = in.readLong();
    byte[] sketch = FieldCodecs.readBytes(in);
    SourceCounts bySource = first < 0 ? SourceCounts.read(in) : new SourceCounts();
    return new CountedSketch(sketch, updates, bySource, accountedBytes);
  }

  private static long longStartingWith(byte first, DataInputView in) throws IOException {
    byte[] bytes = new byte[Long.BYTES];
    bytes[0] = first;
    in.readFully(bytes, 1, Long.BYTES - 1);
    return ByteBuffer.wrap(bytes).getLong();
  }

  @Override
  public CountedSketch copy(CountedSketch counted) {
    return counted.copy();
  }
}
