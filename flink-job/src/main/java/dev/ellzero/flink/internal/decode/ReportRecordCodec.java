package dev.ellzero.flink.internal.decode;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Reports on their way to the shipped job's sinks. Chained operators share one record, so an
 * operator that changes a report changes a copy.
 */
public final class ReportRecordCodec implements Codec<ReportRecord> {
  private static final long serialVersionUID = 1L;

  public static final TypeInformation<ReportRecord> TYPE =
      new CodecType<>(ReportRecord.class, new ReportRecordCodec());

  @Override
  public void write(ReportRecord report, DataOutputView out) throws IOException {
    FieldCodecs.writeBytes(FieldCodecs.bytesOf(report.toByteBuffer()), out);
  }

  @Override
  public ReportRecord read(DataInputView in) throws IOException {
    return ReportRecord.getDecoder().decode(FieldCodecs.readBytes(in));
  }
}
