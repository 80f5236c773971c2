package dev.ellzero.flink.internal.request;

import dev.ellzero.avro.RequestRecord;
import dev.ellzero.flink.Request;
import dev.ellzero.formats.internal.update.KeyText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;

/** Reads a RequestRecord field by field: Avro's reader would allocate any length that it claims. */
final class RequestParser {
  private static final int HEADER_BYTES = 10;
  private static final short MARKER = 0x01c3;
  private static final long FINGERPRINT =
      SchemaNormalization.parsingFingerprint64(RequestRecord.getClassSchema());
  private static final int MAX_TEXT_BYTES = 3 * KeyText.MAX_CHARS;

  private RequestParser() {}

  /** Returns the request, or throws IllegalArgumentException with the cause. */
  static Request parse(byte[] bytes) {
    ByteBuffer header = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    if (bytes.length < HEADER_BYTES
        || header.getShort() != MARKER
        || header.getLong() != FINGERPRINT) {
      throw new IllegalArgumentException("expected a RequestRecord in Avro single-object encoding");
    }
    BinaryDecoder in =
        DecoderFactory.get().binaryDecoder(bytes, HEADER_BYTES, header.remaining(), null);
    try {
      return new Request(
          text(in),
          in.readIndex() == 0 ? null : text(in),
          in.readIndex() == 0 ? null : Instant.ofEpochMilli(in.readLong()));
    } catch (IOException | AvroRuntimeException e) {
      throw new IllegalArgumentException("the record is cut short or corrupt", e);
    }
  }

  private static String text(BinaryDecoder in) throws IOException {
    long length = in.readLong();
    if (length < 0 || length > MAX_TEXT_BYTES) {
      throw new IllegalArgumentException("its id or key is over " + MAX_TEXT_BYTES + " bytes");
    }
    byte[] utf8 = new byte[(int) length];
    in.readFixed(utf8);
    return new String(utf8, StandardCharsets.UTF_8);
  }
}
