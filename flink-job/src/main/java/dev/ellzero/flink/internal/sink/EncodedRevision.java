package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.flink.internal.sink.TopicEncoding.Registered;
import dev.ellzero.flink.internal.sink.TopicEncoding.SingleObject;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.IOException;
import java.util.OptionalLong;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;

/**
 * Reads the revision from a report in any {@link TopicEncoding}. Every schema starts with the same
 * fields, so the wire format needs no registry here, and no entry is decoded from Avro.
 */
final class EncodedRevision {
  /** No job counts this far, and adding to it cannot overflow. */
  private static final long MAX_REVISION = 1L << 53;

  private EncodedRevision() {}

  /** Returns the revision, or nothing if the value is not a report. */
  static OptionalLong of(byte[] value) {
    try {
      long revision = read(value);
      return revision >= 0 && revision < MAX_REVISION
          ? OptionalLong.of(revision)
          : OptionalLong.empty();
    } catch (IOException | AvroRuntimeException | IllegalArgumentException notAReport) {
      return OptionalLong.empty();
    }
  }

  private static long read(byte[] value) throws IOException {
    if (value.length > SingleObject.PREFIX_BYTES && value[0] == (byte) 0xc3 && value[1] == 1) {
      return readAvro(value, SingleObject.PREFIX_BYTES);
    }
    if (value.length > Registered.PREFIX_BYTES && value[0] == 0) {
      return readAvro(value, Registered.PREFIX_BYTES);
    }
    return ReportJson.decode(value).getRevision();
  }

  private static long readAvro(byte[] value, int prefix) throws IOException {
    Decoder in = DecoderFactory.get().binaryDecoder(value, prefix, value.length - prefix, null);
    if (index(in, 2) == 1) {
      in.skipString(); // key
    }
    for (int bound = 0; bound < 2; bound++) {
      if (index(in, 2) == 1) {
        in.readLong(); // windowStart, windowEnd
      }
    }
    long revision = in.readLong();
    index(in, ReportStatus.values().length);
    return revision;
  }

  /** Reads which branch of a union, or which symbol of an enum, was written. */
  private static int index(Decoder in, int choices) throws IOException {
    int index = in.readInt();
    if (index < 0 || index >= choices) {
      throw new IOException("not a report");
    }
    return index;
  }
}
