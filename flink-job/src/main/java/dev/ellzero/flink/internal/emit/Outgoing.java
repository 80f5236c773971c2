package dev.ellzero.flink.internal.emit;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A record for a topic.
 *
 * @param value null for a tombstone
 * @param route records with the same route go to the same partition, and so stay in order
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
public record Outgoing(String key, byte @Nullable [] value, int route) {
  static final TypeInformation<Outgoing> TYPE = new CodecType<>(Outgoing.class, new Bytes());

  /** The record's codec. */
  public static final class Bytes implements Codec<Outgoing> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Outgoing record, DataOutputView out) throws IOException {
      byte[] value = record.value();
      out.writeUTF(record.key());
      out.writeBoolean(value != null);
      if (value != null) {
        Fields.writeBytes(value, out);
      }
      out.writeInt(record.route());
    }

    @Override
    public Outgoing read(DataInputView in) throws IOException {
      return new Outgoing(
          in.readUTF(), in.readBoolean() ? Fields.readBytes(in) : null, in.readInt());
    }
  }
}
