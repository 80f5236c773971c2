package dev.ellzero.flink.internal.decode;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.Map;
import org.apache.flink.api.common.typeinfo.TypeInfoFactory;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** Reports, in the Avro encoding that their topic has too. */
public final class ReportCodec implements Codec<Report> {
  private static final long serialVersionUID = 1L;

  public static final TypeInformation<Report> TYPE =
      new CodecType<>(Report.class, new ReportCodec());

  @Override
  public void write(Report report, DataOutputView out) throws IOException {
    Fields.writeBytes(Fields.bytesOf(Reports.whole(report).toByteBuffer()), out);
  }

  @Override
  public Report read(DataInputView in) throws IOException {
    return Reports.of(ReportRecord.getDecoder().decode(Fields.readBytes(in)));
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
