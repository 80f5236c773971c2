package dev.ellzero.formats.internal.sketches;

import dev.ellzero.avro.SketchRecord;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.apache.avro.SchemaNormalization;
import org.jspecify.annotations.Nullable;

/** Tells sketch records from other bytes, and reads them. */
public final class SketchRecords {
  /** The role of the producer interceptor. */
  public static final String PRODUCER = "producer";

  /** The role of the consumer interceptor. */
  public static final String CONSUMER = "consumer";

  private static final byte[] HEADER =
      ByteBuffer.allocate(10)
          .order(ByteOrder.LITTLE_ENDIAN)
          .put(new byte[] {(byte) 0xc3, 1})
          .putLong(SchemaNormalization.parsingFingerprint64(SketchRecord.getClassSchema()))
          .array();

  private SketchRecords() {}

  /** Returns whether bytes begin as a sketch record does. */
  public static boolean isOne(byte @Nullable [] bytes) {
    return bytes != null
        && bytes.length >= HEADER.length
        && Arrays.equals(bytes, 0, HEADER.length, HEADER, 0, HEADER.length);
  }

  /** Reads a record. */
  public static SketchRecord decode(byte @Nullable [] bytes) throws BadRecordException {
    if (bytes == null || !isOne(bytes)) {
      throw new BadRecordException(
          "the record is not a sketch record, or is one of a newer ellzero");
    }
    try {
      return SketchRecord.getDecoder().decode(bytes);
    } catch (IOException | RuntimeException e) {
      throw new BadRecordException("the sketch record is cut or damaged: " + e);
    }
  }

  /** Returns whether a record is from an interceptor, whose windows follow its own clock. */
  public static boolean isFromClient(SketchRecord record) {
    return record.getRole().equals(PRODUCER) || record.getRole().equals(CONSUMER);
  }
}
