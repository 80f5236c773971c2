package dev.ellzero.flink.internal.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.ellzero.avro.RejectedRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A rejected record as one JSON object. Its bytes are text if they are UTF-8, else base64. */
public final class RejectedJson {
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
