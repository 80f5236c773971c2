package dev.ellzero.flink.internal.state;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.fold.CountedSketch;
import dev.ellzero.flink.internal.fold.TallyCodec;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A sketch on its way to be decoded.
 *
 * @param windowEnd null for a running total
 * @param interim whether it is a running total of input that has not ended
 * @param refusal why a request cannot be answered; the sketch is then empty and means nothing
 */
public record FiredSketch(
    @Nullable String key,
    @Nullable Long windowStart,
    @Nullable Long windowEnd,
    long revision,
    boolean interim,
    CountedSketch counted,
    List<Caveat> caveats,
    @Nullable String requestId,
    @Nullable String refusal) {

  public static final TypeInformation<FiredSketch> TYPE =
      new CodecType<>(FiredSketch.class, new Bytes());

  /** The codec of a fired sketch. */
  public static final class Bytes implements Codec<FiredSketch> {
    private static final long serialVersionUID = 1L;
    private static final CaveatBytes CAVEAT = new CaveatBytes();

    @Override
    public void write(FiredSketch fired, DataOutputView out) throws IOException {
      FieldCodecs.writeText(fired.key(), out);
      FieldCodecs.writeOptional(fired.windowStart(), out);
      FieldCodecs.writeOptional(fired.windowEnd(), out);
      out.writeLong(fired.revision());
      out.writeBoolean(fired.interim());
      TallyCodec.INSTANCE.write(fired.counted(), out);
      FieldCodecs.writeList(fired.caveats(), CAVEAT, out);
      FieldCodecs.writeText(fired.requestId(), out);
      FieldCodecs.writeText(fired.refusal(), out);
    }

    @Override
    public FiredSketch read(DataInputView in) throws IOException {
      return new FiredSketch(
          FieldCodecs.readText(in),
          FieldCodecs.readOptional(in),
          FieldCodecs.readOptional(in),
          in.readLong(),
          in.readBoolean(),
          TallyCodec.INSTANCE.read(in),
          FieldCodecs.readList(CAVEAT, in),
          FieldCodecs.readText(in),
          FieldCodecs.readText(in));
    }
  }

  private static final class CaveatBytes implements Codec<Caveat> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Caveat caveat, DataOutputView out) throws IOException {
      out.writeUTF(caveat.kind().name());
      out.writeUTF(caveat.source());
      out.writeLong(caveat.count());
      out.writeUTF(caveat.message());
    }

    @Override
    public Caveat read(DataInputView in) throws IOException {
      return new Caveat(
          Caveat.Kind.valueOf(in.readUTF()), in.readUTF(), in.readLong(), in.readUTF());
    }
  }
}
