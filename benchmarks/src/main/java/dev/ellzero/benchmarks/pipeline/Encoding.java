package dev.ellzero.benchmarks.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.UpdateRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.List;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** How updates stand on a topic, and the options that read them. */
enum Encoding {
  /** The project's Avro update with a long id. */
  AVRO("--id-type", "long"),
  /** The same with a text id of 22 bytes. */
  TEXT,
  /** An object with a long id and a value. */
  JSON("--id-type", "long", "--format", "json", "--id", "id", "--value", "value");

  private final String options;

  Encoding(String... options) {
    this.options = String.join(" ", options);
  }

  List<String> options() {
    return options.isEmpty() ? List.of() : List.of(options.split(" "));
  }

  /** Returns an id as a report spells it. */
  String spell(long id) {
    return this == TEXT ? "order-" + HexFormat.of().toHexDigits(id) : Long.toString(id);
  }

  /** Writes field by field, since the generated class would take longer than the jobs do. */
  static final class Encoder {
    private static final byte[] SINGLE_OBJECT_HEADER =
        ByteBuffer.allocate(10)
            .order(ByteOrder.LITTLE_ENDIAN)
            .put(new byte[] {(byte) 0xc3, 1})
            .putLong(SchemaNormalization.parsingFingerprint64(UpdateRecord.getClassSchema()))
            .array();

    private final Encoding encoding;
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final BinaryEncoder avro = EncoderFactory.get().binaryEncoder(bytes, null);

    Encoder(Encoding encoding) {
      this.encoding = encoding;
    }

    byte[] encode(long id, long value, @Nullable String key) throws IOException {
      if (encoding == JSON) {
        return ("{\"id\":" + id + ",\"value\":" + value + "}").getBytes(UTF_8);
      }
      bytes.reset();
      avro.writeFixed(SINGLE_OBJECT_HEADER);
      if (encoding == TEXT) {
        avro.writeIndex(1);
        avro.writeString(encoding.spell(id));
      } else {
        avro.writeIndex(0);
        avro.writeLong(id);
      }
      avro.writeIndex(0);
      avro.writeLong(value);
      avro.writeIndex(key == null ? 0 : 1);
      if (key != null) {
        avro.writeString(key);
      }
      avro.writeIndex(0);
      avro.flush();
      return bytes.toByteArray();
    }
  }
}
