package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Version 2: the byte -2, the count of updates, the accounted size, the sketch's compact bytes and
 * the counts by source. Version 1 has neither the first nor the last, and is told by its first
 * byte, which is never negative. Both can stand in one state, so a restore rewrites nothing.
 */
public final class TallyCodec implements Codec<Tally> {
  private static final long serialVersionUID = 1L;

  public static final TallyCodec INSTANCE = new TallyCodec();

  @Override
  public int version() {
    return 2;
  }

  @Override
  public void write(Tally tally, DataOutputView out) throws IOException {
    out.writeByte(-version());
    out.writeLong(tally.updates());
    out.writeLong(tally.accountedBytes());
    Fields.writeBytes(tally.bytes(), out);
    tally.bySource().write(out);
  }

  @Override
  public Tally read(DataInputView in) throws IOException {
    byte first = in.readByte();
    long updates = first < 0 ? in.readLong() : longStartingWith(first, in);
    long accountedBytes = in.readLong();
    byte[] sketch = Fields.readBytes(in);
    SourceCounts bySource = first < 0 ? SourceCounts.read(in) : new SourceCounts();
    return new Tally(sketch, updates, bySource, accountedBytes);
  }

  private static long longStartingWith(byte first, DataInputView in) throws IOException {
    byte[] bytes = new byte[Long.BYTES];
    bytes[0] = first;
    in.readFully(bytes, 1, Long.BYTES - 1);
    return ByteBuffer.wrap(bytes).getLong();
  }

  @Override
  public Tally copy(Tally tally) {
    return tally.copy();
  }
}
