package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumWriter;

/**
 * An Avro container file. It has no footer, so it is complete after every flush.
 *
 * <p>Its schema has the fields of the v2 report under the full name of v1. A reader that finds its
 * class by that name gets the v1 class, and skips the added fields.
 */
final class AvroContainerWriter implements ReportWriter {
  private static final Schema SCHEMA = underFirstName(ReportRecord.getClassSchema());

  private final DataFileWriter<ReportRecord> container =
      new DataFileWriter<>(new SpecificDatumWriter<>(SCHEMA, new ReportRecord().getSpecificData()));

  AvroContainerWriter(OutputStream out) throws IOException {
    // Deflate is the one codec that every Avro reader must have.
    container.setCodec(CodecFactory.deflateCodec(CodecFactory.DEFAULT_DEFLATE_LEVEL));
    container.create(SCHEMA, out);
  }

  private static Schema underFirstName(Schema second) {
    return Schema.createRecord(
        second.getName(),
        second.getDoc(),
        dev.ellzero.avro.ReportRecord.getClassSchema().getNamespace(),
        false,
        second.getFields().stream().map(field -> new Schema.Field(field, field.schema())).toList());
  }

  @Override
  public void write(ReportRecord report) throws IOException {
    container.append(CaveatSummary.addTo(report));
  }

  @Override
  public void flush() throws IOException {
    container.flush();
  }
}
