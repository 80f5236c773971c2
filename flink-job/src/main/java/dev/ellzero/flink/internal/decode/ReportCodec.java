package dev.ellzero.flink.internal.decode;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.Map;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.SchemaStore;
import org.apache.flink.api.common.typeinfo.TypeInfoFactory;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Reports, in Avro's single-object encoding. Version 1 wrote the first schema and version 2 writes
 * the second. Each record names its schema by fingerprint, so one state may hold both.
 */
public final class ReportCodec implements Codec<Report> {
  private static final long serialVersionUID = 1L;

  public static final TypeInformation<Report> TYPE =
      new CodecType<>(Report.class, new ReportCodec());

  private static final BinaryMessageDecoder<ReportRecord> EITHER_SCHEMA = decoder();

  private static BinaryMessageDecoder<ReportRecord> decoder() {
    SchemaStore.Cache earlier = new SchemaStore.Cache();
    earlier.addSchema(dev.ellzero.avro.ReportRecord.getClassSchema());
    return ReportRecord.createDecoder(earlier);
  }

  @Override
  public int version() {
    return 2;
  }

  @Override
  public void write(Report report, DataOutputView out) throws IOException {
    FieldCodecs.writeBytes(FieldCodecs.bytesOf(ReportRecords.whole(report).toByteBuffer()), out);
  }

  @Override
  public Report read(DataInputView in) throws IOException {
    return ReportRecords.of(EITHER_SCHEMA.decode(FieldCodecs.readBytes(in)));
  }

  /** Lets Flink find this codec wherever a user's function returns a report. */
  public static final class Factory extends TypeInfoFactory<Report> {
    @Override
    public TypeInformation<Report> createTypeInfo(
        Type type, Map<String, TypeInformation<?>> parameters) {
      return TYPE;
    }
  }
}
