package dev.ellzero.formats.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;

/** A rejected record as one JSON object. Its bytes are text if they are UTF-8, else base64. */
public final class RejectedJson {
  private static final byte[] START = "{\"cause\":".getBytes(UTF_8);

  private RejectedJson() {}

  /** Returns the record in UTF-8, without a line break. */
  public static byte[] encode(RejectedRecord rejected) {
    return JsonText.object(
        json -> {
          json.writeStringField("cause", rejected.getCause().name());
          json.writeStringField("reason", rejected.getReason());
          json.writeStringField("source", rejected.getSource());
          if (rejected.getPartition() != null) {
            json.writeNumberField("partition", rejected.getPartition());
          }
          json.writeNumberField("position", rejected.getPosition());
          if (rejected.getKey() != null) {
            writeBytes(json, "key", rejected.getKey());
          }
          writeBytes(json, "original", rejected.getOriginal());
          json.writeNumberField("originalLength", rejected.getOriginalLength());
        });
  }

  /** Returns whether the bytes start as {@link #encode} starts them, and no report does. */
  public static boolean isOne(byte[] bytes) {
    return bytes.length >= START.length
        && Arrays.equals(bytes, 0, START.length, START, 0, START.length);
  }

  /**
   * Reads what {@link #encode} wrote.
   *
   * @throws IllegalArgumentException naming the cause, if the bytes are not a rejected record
   */
  public static RejectedRecord decode(byte[] bytes) {
    JsonFields json = JsonFields.parse(bytes);
    String cause = json.text("cause");
    return new RejectedRecord(
        RejectionCause.getClassSchema().hasEnumSymbol(cause)
            ? RejectionCause.valueOf(cause)
            : RejectionCause.UNREADABLE,
        json.text("reason"),
        json.text("source"),
        json.has("partition") ? Integer.valueOf(json.integer("partition")) : null,
        json.whole("position"),
        json.has("key") || json.has("keyBase64") ? readBytes(json, "key") : null,
        readBytes(json, "original"),
        json.whole("originalLength"));
  }

  private static ByteBuffer readBytes(JsonFields json, String name) {
    return ByteBuffer.wrap(
        json.has(name + "Base64")
            ? Base64.getDecoder().decode(json.text(name + "Base64"))
            : json.text(name).getBytes(UTF_8));
  }

  private static void writeBytes(JsonGenerator json, String name, ByteBuffer buffer)
      throws IOException {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    String text = new String(bytes, UTF_8);
    if (Arrays.equals(text.getBytes(UTF_8), bytes)) {
      json.writeStringField(name, text);
    } else {
      json.writeBinaryField(name + "Base64", bytes);
    }
  }
}
