package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** Version 1: the count of updates, the accounted size, and the sketch's compact bytes. */
public final class TallyCodec implements Codec<Tally> {
  private static final long serialVersionUID = 1L;

  public static final TallyCodec INSTANCE = new TallyCodec();

  @Override
  public void write(Tally tally, DataOutputView out) throws IOException {
    out.writeLong(tally.updates());
    out.writeLong(tally.accountedBytes());
    Fields.writeBytes(tally.bytes(), out);
  }

  @Override
  public Tally read(DataInputView in) throws IOException {
    long updates = in.readLong();
    long accountedBytes = in.readLong();
    return new Tally(Fields.readBytes(in), updates, accountedBytes);
  }

  @Override
  public Tally copy(Tally tally) {
    return tally.copy();
  }
}
