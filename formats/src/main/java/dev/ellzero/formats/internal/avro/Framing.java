package dev.ellzero.formats.internal.avro;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.jspecify.annotations.Nullable;

/** Finds out from its first bytes and the options how a Kafka key or value is encoded. */
public final class Framing {
  public static final int SINGLE_OBJECT_HEADER = 10;
  static final int WIRE_HEADER = 5;
  private static final VarHandle FINGERPRINT =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** Where the body starts, and its Avro schema; with none, it is JSON. */
  public record Frame(int offset, @Nullable Schema schema) {}

  private static final Frame JSON = new Frame(0, null);
  private static final Frame FRAMED_JSON = new Frame(WIRE_HEADER, null);

  private final List<Schema> schemas;
  private final Map<Long, Schema> byFingerprint = new HashMap<>();
  private final @Nullable SchemaRegistry registry;
  private final @Nullable Format format;

  public Framing(List<Schema> schemas, @Nullable SchemaRegistry registry, @Nullable Format format) {
    this.schemas = schemas;
    this.registry = registry;
    this.format = format;
    byFingerprint.put(UpdateRecordParser.FINGERPRINT, UpdateRecord.getClassSchema());
    schemas.forEach(
        schema -> byFingerprint.put(SchemaNormalization.parsingFingerprint64(schema), schema));
  }

  public static boolean isSingleObject(byte[] bytes) {
    return bytes.length >= SINGLE_OBJECT_HEADER && bytes[0] == (byte) 0xc3 && bytes[1] == 1;
  }

  public static long fingerprint(byte[] singleObject) {
    return (long) FINGERPRINT.get(singleObject, 2);
  }

  /** Returns whether the options give any way to read Avro. */
  public boolean hasSchemas() {
    return registry != null || !schemas.isEmpty();
  }

  public Frame of(byte[] bytes) throws BadRecordException, InterruptedException {
    boolean wire = bytes.length >= WIRE_HEADER && bytes[0] == 0;
    if (format == Format.JSON || format == Format.DEBEZIUM_JSON) {
      return wire ? FRAMED_JSON : JSON;
    }
    if (wire && registry != null) {
      return inWireFormat(bytes, registry);
    }
    Schema known = isSingleObject(bytes) ? byFingerprint.get(fingerprint(bytes)) : null;
    if (known != null) {
      return new Frame(SINGLE_OBJECT_HEADER, known);
    }
    // Bare Avro may start with any bytes, those of a header too.
    if (schemas.size() == 1 && registry == null) {
      return new Frame(0, schemas.get(0));
    }
    if (wire && format == null && bytes.length > WIRE_HEADER && bytes[WIRE_HEADER] == '{') {
      return FRAMED_JSON;
    }
    if (wire || isSingleObject(bytes)) {
      throw new BadRecordException(advice(bytes));
    }
    if (format == null && startsLikeJson(bytes)) {
      return JSON;
    }
    throw new BadRecordException(
        "the record is "
            + (format == null ? "neither JSON nor" : "not")
            + " Avro with a header; for bare Avro give one"
            + " --schema and no --registry, for CSV give --columns, and to compare raw payloads use --id kafka:value");
  }

  private static Frame inWireFormat(byte[] bytes, SchemaRegistry registry)
      throws BadRecordException, InterruptedException {
    try {
      return new Frame(WIRE_HEADER, registry.avroOrJson(ByteBuffer.wrap(bytes).getInt(1)));
    } catch (BadRecordException e) {
      // JSON needs no schema, and some registries do not say which of theirs are JSON.
      if (bytes.length > WIRE_HEADER
          && bytes[WIRE_HEADER] == '{'
          && bytes[bytes.length - 1] == '}') {
        return FRAMED_JSON;
      }
      throw e;
    }
  }

  /** Returns what to do about a header that names a schema we do not have; empty if it has none. */
  public static String advice(byte[] bytes) {
    if (isSingleObject(bytes)) {
      return "the record is in Avro's single-object encoding, with a schema of the unknown fingerprint "
          + HexFormat.of().toHexDigits(fingerprint(bytes))
          + "; add its writer's schema to --schema";
    }
    if (bytes.length >= WIRE_HEADER && bytes[0] == 0) {
      return "the record starts as the Confluent wire format does, with schema id "
          + ByteBuffer.wrap(bytes).getInt(1)
          + "; give the registry's URL with --registry";
    }
    return "";
  }

  private static boolean startsLikeJson(byte[] bytes) {
    for (byte b : bytes) {
      if (!InputText.isSpace(b)) {
        return b == '{'
            || b == '['
            || b == '"'
            || b == '-'
            || (b >= '0' && b <= '9')
            || b == (byte) 0xef;
      }
    }
    return false;
  }
}
