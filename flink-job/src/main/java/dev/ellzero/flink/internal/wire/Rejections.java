package dev.ellzero.flink.internal.wire;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Makes rejected records. */
public final class Rejections {
  private static final int MAX_REASON_CHARS = 4_000;

  private Rejections() {}

  /** Rejects a record of a topic. */
  public static RejectedRecord of(
      RejectionCause cause, String reason, ConsumerRecord<byte[], byte[]> record) {
    byte[] value = record.value() == null ? new byte[0] : record.value();
    RejectedRecord rejected = of(cause, reason, "kafka:" + record.topic(), record.offset(), value);
    rejected.setPartition(record.partition());
    rejected.setKey(record.key() == null ? null : ByteBuffer.wrap(record.key()));
    return rejected;
  }

  /** Rejects a record of a file or of a stream; {@code position} is -1 where there is none. */
  public static RejectedRecord of(
      RejectionCause cause, String reason, String source, long position, byte[] original) {
    return new RejectedRecord(
        cause,
        reason.length() > MAX_REASON_CHARS ? reason.substring(0, MAX_REASON_CHARS) + "..." : reason,
        source,
        null,
        position,
        null,
        ByteBuffer.wrap(original),
        (long) original.length);
  }

  /** Returns a copy whose key and original bytes are each no longer than a limit. */
  public static RejectedRecord cut(RejectedRecord record, int keyBytes, int originalBytes) {
    return RejectedRecord.newBuilder(record)
        .setKey(cut(record.getKey(), keyBytes))
        .setOriginal(cut(record.getOriginal(), originalBytes))
        .build();
  }

  private static @Nullable ByteBuffer cut(@Nullable ByteBuffer bytes, int limit) {
    return bytes == null || bytes.remaining() <= limit
        ? bytes
        : ByteBuffer.wrap(Arrays.copyOf(FieldCodecs.bytesOf(bytes), limit));
  }

  /**
   * Rejects a record of a file, or of standard input for {@code -}, at a position that counts some
   * unit.
   */
  public static RejectedRecord inFile(
      String path, String unit, long position, String reason, byte[] original) {
    return of(
        RejectionCause.UNREADABLE,
        unit.equals("line") ? reason : inRecord(unit, position, reason),
        path.equals("-") ? "standard input" : path,
        position,
        original);
  }

  /** Returns the reason for a file whose positions count records or rows, not lines. */
  private static String inRecord(String unit, long number, String reason) {
    return unit + " " + number + ": " + reason;
  }

  /** Returns the place and the reason, on one line. */
  public static String describe(RejectedRecord record) {
    String place = "";
    if (record.getPartition() != null) {
      place = " partition " + record.getPartition() + " offset " + record.getPosition();
    } else if (record.getPosition() >= 0
        && Stream.of("record", "row")
            .noneMatch(
                unit -> record.getReason().startsWith(inRecord(unit, record.getPosition(), "")))) {
      place = " line " + record.getPosition();
    }
    return record.getSource() + place + ": " + record.getReason();
  }
}
