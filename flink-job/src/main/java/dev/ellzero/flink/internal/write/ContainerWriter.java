package dev.ellzero.flink.internal.write;

import dev.ellzero.avro.ReportRecord;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumWriter;

/** An Avro container file. It has no footer, so it is complete after every flush. */
final class ContainerWriter implements ReportWriter {
  private final DataFileWriter<ReportRecord> container =
      new DataFileWriter<>(new SpecificDatumWriter<>(ReportRecord.class));

  ContainerWriter(OutputStream out) throws IOException {
    // Deflate is the one codec that every Avro reader must have.
    container.setCodec(CodecFactory.deflateCodec(CodecFactory.DEFAULT_DEFLATE_LEVEL));
    container.create(ReportRecord.getClassSchema(), out);
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    container.append(report);
  }

  @Override
  public void flush() throws IOException {
    container.flush();
  }
}
