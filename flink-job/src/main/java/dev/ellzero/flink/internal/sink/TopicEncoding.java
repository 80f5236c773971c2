package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.formats.internal.report.DetailsHeader;
import dev.ellzero.formats.internal.report.ReportJson;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.report.ReportSplitter;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * How a report is written on a topic. In every encoding {@code reason} sums up the caveats, for
 * consumers that know only the first schema's fields.
 */
public sealed interface TopicEncoding extends Serializable {
  /** Returns a record's value. */
  byte[] encode(ReportRecord record) throws IOException;

  /** Returns the value of the record's {@link DetailsHeader}, or null if it needs none. */
  byte @Nullable [] header(ReportRecord record);

  /** Returns a report as parts whose records take at most {@code maxBytes} with their Kafka key. */
  default List<ReportRecord> split(ReportRecord report, String kafkaKey, int maxBytes) {
    int keyBytes = kafkaKey.getBytes(StandardCharsets.UTF_8).length;
    return ReportSplitter.split(report, maxBytes, part -> keyBytes + size(part));
  }

  private long size(ReportRecord part) {
    byte[] header = header(part);
    try {
      return encode(part).length
          + (header == null ? 0L : DetailsHeader.NAME.length() + header.length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Which Avro schema a value has. */
  enum Version {
    /** Has no sources and caveats, which go in a header. */
    FIRST,
    SECOND;

    /** Returns the schema, as a registry is given it. */
    public Schema schema() {
      return this == FIRST
          ? dev.ellzero.avro.ReportRecord.getClassSchema()
          : ReportRecord.getClassSchema();
    }

    private byte[] singleObject(ReportRecord record) throws IOException {
      return FieldCodecs.bytesOf(
          this == FIRST
              ? ReportSchemas.toFirst(record).toByteBuffer()
              : CaveatSummary.addTo(record).toByteBuffer());
    }

    private byte @Nullable [] header(ReportRecord record) {
      return this == FIRST ? DetailsHeader.encode(record) : null;
    }
  }

  /** Avro's single-object encoding. */
  record SingleObject(Version version) implements TopicEncoding {
    /** The marker and the schema's fingerprint, before the body. */
    static final int PREFIX_BYTES = 10;

    @Override
    public byte[] encode(ReportRecord record) throws IOException {
      return version.singleObject(record);
    }

    @Override
    public byte @Nullable [] header(ReportRecord record) {
      return version.header(record);
    }
  }

  /** Avro in the Confluent wire format, under the id that a registry gave the schema. */
  record Registered(Version version, int schemaId) implements TopicEncoding {
    /** A zero and the schema's id, before the body. */
    static final int PREFIX_BYTES = 5;

    @Override
    public byte[] encode(ReportRecord record) throws IOException {
      byte[] single = version.singleObject(record);
      ByteArrayOutputStream bytes = new ByteArrayOutputStream(single.length);
      DataOutputStream out = new DataOutputStream(bytes);
      out.writeByte(0);
      out.writeInt(schemaId);
      out.write(single, SingleObject.PREFIX_BYTES, single.length - SingleObject.PREFIX_BYTES);
      return bytes.toByteArray();
    }

    @Override
    public byte @Nullable [] header(ReportRecord record) {
      return version.header(record);
    }
  }

  /** The JSON that a file of reports has on each line. */
  record Json() implements TopicEncoding {
    @Override
    public byte[] encode(ReportRecord record) {
      return ReportJson.encode(CaveatSummary.addTo(record));
    }

    @Override
    public byte @Nullable [] header(ReportRecord record) {
      return null;
    }
  }
}
