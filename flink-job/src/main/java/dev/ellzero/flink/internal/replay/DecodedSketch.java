package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A report on its way through the {@link ReplayOperator}.
 *
 * @param sketch the compact bytes of what was decoded, if the report is to be replayed
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared or changed.
public record DecodedSketch(Report report, byte @Nullable [] sketch) {
  public static final TypeInformation<DecodedSketch> TYPE =
      new CodecType<>(DecodedSketch.class, new Bytes());

  /** Version 1: the report, whether a sketch follows, and the sketch. */
  public static final class Bytes implements Codec<DecodedSketch> {
    private static final long serialVersionUID = 1L;
    private static final ReportCodec REPORT = new ReportCodec();

    @Override
    public void write(DecodedSketch decoded, DataOutputView out) throws IOException {
      REPORT.write(decoded.report(), out);
      byte[] sketch = decoded.sketch();
      out.writeBoolean(sketch != null);
      if (sketch != null) {
        FieldCodecs.writeBytes(sketch, out);
      }
    }

    @Override
    public DecodedSketch read(DataInputView in) throws IOException {
      return new DecodedSketch(
          REPORT.read(in), in.readBoolean() ? FieldCodecs.readBytes(in) : null);
    }
  }
}
