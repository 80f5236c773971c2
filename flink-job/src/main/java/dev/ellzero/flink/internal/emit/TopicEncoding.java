package dev.ellzero.flink.internal.emit;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.flink.internal.wire.Fields;
import dev.ellzero.flink.internal.write.ReportJson;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.Serializable;
import org.apache.avro.message.RawMessageEncoder;

/** How a report is written on a topic. */
public sealed interface TopicEncoding extends Serializable {
  /** Returns a record's bytes. */
  byte[] encode(ReportRecord record) throws IOException;

  /** Avro's single-object encoding. */
  record SingleObject() implements TopicEncoding {
    @Override
    public byte[] encode(ReportRecord record) throws IOException {
      return Fields.bytesOf(record.toByteBuffer());
    }
  }

  /** Avro in the Confluent wire format, under the id that a registry gave the schema. */
  record Registered(int schemaId) implements TopicEncoding {
    private static final RawMessageEncoder<ReportRecord> BODY =
        new RawMessageEncoder<>(
            new ReportRecord().getSpecificData(), ReportRecord.getClassSchema());

    @Override
    public byte[] encode(ReportRecord record) throws IOException {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      DataOutputStream out = new DataOutputStream(bytes);
      out.writeByte(0);
      out.writeInt(schemaId);
      BODY.encode(record, out);
      return bytes.toByteArray();
    }
  }

  /** The JSON that a file of reports has on each line. */
  record Json() implements TopicEncoding {
    @Override
    public byte[] encode(ReportRecord record) throws IOException {
      return ReportJson.encode(record);
    }
  }
}
