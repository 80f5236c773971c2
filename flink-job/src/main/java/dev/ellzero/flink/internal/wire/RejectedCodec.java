package dev.ellzero.flink.internal.wire;

import dev.ellzero.avro.RejectedRecord;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.util.OutputTag;

/** Rejected records, in the Avro encoding that their topic has too. */
public final class RejectedCodec implements Codec<RejectedRecord> {
  private static final long serialVersionUID = 1L;

  public static final TypeInformation<RejectedRecord> TYPE =
      new CodecType<>(RejectedRecord.class, new RejectedCodec());

  /** The side output of every operator that rejects records. */
  public static final OutputTag<RejectedRecord> SIDE_OUTPUT = new OutputTag<>("rejected", TYPE);

  @Override
  public void write(RejectedRecord value, DataOutputView out) throws IOException {
    FieldCodecs.writeBytes(FieldCodecs.bytesOf(value.toByteBuffer()), out);
  }

  @Override
  public RejectedRecord read(DataInputView in) throws IOException {
    return RejectedRecord.getDecoder().decode(FieldCodecs.readBytes(in));
  }

  @Override
  public RejectedRecord copy(RejectedRecord value) {
    return RejectedRecord.newBuilder(value).build();
  }
}
