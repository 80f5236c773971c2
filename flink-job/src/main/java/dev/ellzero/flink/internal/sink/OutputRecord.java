package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.report.DetailsHeader;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A record for a topic.
 *
 * @param value null for a tombstone
 * @param details the value of a report's {@link DetailsHeader}, or null for no header
 * @param route records with the same route go to the same partition, and so stay in order
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
public record OutputRecord(
    String key, byte @Nullable [] value, byte @Nullable [] details, int route) {
  static final TypeInformation<OutputRecord> TYPE =
      new CodecType<>(OutputRecord.class, new Bytes());

  /** Makes a record without a header. */
  public OutputRecord(String key, byte @Nullable [] value, int route) {
    this(key, value, null, route);
  }

  /**
   * The record's codec. An unaligned checkpoint can hold these bytes. Version 1 had a boolean where
   * the flags are, so its records read as those without a header.
   */
  public static final class Bytes implements Codec<OutputRecord> {
    private static final long serialVersionUID = 1L;

    private static final int HAS_VALUE = 1;
    private static final int HAS_DETAILS = 2;

    @Override
    public int version() {
      return 2;
    }

    @Override
    public void write(OutputRecord record, DataOutputView out) throws IOException {
      byte[] value = record.value();
      byte[] details = record.details();
      out.writeUTF(record.key());
      out.writeByte((value == null ? 0 : HAS_VALUE) | (details == null ? 0 : HAS_DETAILS));
      if (value != null) {
        FieldCodecs.writeBytes(value, out);
      }
      if (details != null) {
        FieldCodecs.writeBytes(details, out);
      }
      out.writeInt(record.route());
    }

    @Override
    public OutputRecord read(DataInputView in) throws IOException {
      String key = in.readUTF();
      int flags = in.readByte();
      byte[] value = (flags & HAS_VALUE) == 0 ? null : FieldCodecs.readBytes(in);
      byte[] details = (flags & HAS_DETAILS) == 0 ? null : FieldCodecs.readBytes(in);
      return new OutputRecord(key, value, details, in.readInt());
    }
  }
}
