package dev.ellzero.formats.internal.registry;

import dev.ellzero.formats.internal.update.BadRecordException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/**
 * Finds the id of a payload's schema, and has the registry look it up. As in Confluent's
 * deserializers, an id in a Kafka header goes before one at the start of the payload.
 */
public final class SchemaIdReader {
  private static final int GUID_BYTES = 17;
  private static final int APICURIO_PREFIX_BYTES = 9;
  private static final int GLUE_PREFIX_BYTES = 18;
  private static final String APICURIO_ADVICE =
      ", which is not supported; have the producer write the Confluent wire format";

  private final String header;
  private final List<String> apicurioHeaders;
  private @Nullable RegisteredSchema lastSchema;
  private int lastId;

  /** The part is {@code key} or {@code value}. */
  public SchemaIdReader(String part) {
    header = "__" + part + "_schema_id";
    apicurioHeaders = List.of("apicurio." + part + ".globalId", "apicurio." + part + ".contentId");
  }

  /**
   * Returns a payload with its schema, or null if it names none. This may wait for the registry,
   * which is the same in every call.
   */
  public @Nullable RegisteredPayload read(byte[] payload, Headers headers, SchemaRegistry registry)
      throws BadRecordException, InterruptedException {
    byte[] inHeader = idHeader(headers);
    if (inHeader != null) {
      return readHeader(payload, inHeader, registry);
    }
    // Bare Avro under Apicurio's header may start with a zero byte, and then looks like an id.
    boolean framed = WireFormat.matches(payload) && apicurioHeader(headers) == null;
    if (!framed) {
      return null;
    }
    try {
      int id = WireFormat.schemaId(payload);
      if (lastSchema == null || id != lastId) {
        lastSchema = registry.schema(new SchemaId.Numeric(id));
        lastId = id;
      }
      return new RegisteredPayload(lastSchema, payload, WireFormat.HEADER_BYTES, null);
    } catch (BadRecordException e) {
      throw hasLongId(payload) ? new BadRecordException(advice(payload, headers)) : e;
    }
  }

  private RegisteredPayload readHeader(byte[] payload, byte[] id, SchemaRegistry registry)
      throws BadRecordException, InterruptedException {
    boolean isGuid = id.length >= GUID_BYTES && id[0] == 1;
    if (!isGuid && !WireFormat.matches(id)) {
      throw new BadRecordException("the header " + header + " holds neither a GUID nor an id");
    }
    ByteBuffer buffer = ByteBuffer.wrap(id).position(1);
    RegisteredSchema schema =
        registry.schema(
            isGuid
                ? new SchemaId.Guid(new UUID(buffer.getLong(), buffer.getLong()))
                : new SchemaId.Numeric(buffer.getInt()));
    return new RegisteredPayload(
        schema, payload, 0, Arrays.copyOfRange(id, buffer.position(), id.length));
  }

  /** Returns how a payload that was not read names its schema, and what to do; else empty. */
  public String advice(byte[] payload, Headers headers) {
    String apicurio = apicurioHeader(headers);
    if (apicurio != null) {
      return "the record names its schema in Apicurio's header " + apicurio + APICURIO_ADVICE;
    }
    if (idHeader(headers) != null) {
      return "the record names its schema in the header "
          + header
          + "; give the registry's URL with --registry";
    }
    if (hasLongId(payload)) {
      return "the record starts as Apicurio's framing does, with the 8-byte schema id "
          + ByteBuffer.wrap(payload).getLong(1)
          + APICURIO_ADVICE;
    }
    // Glue writes its version, 3, then 0 or 5 for no compression or zlib, then a UUID.
    if (payload.length >= GLUE_PREFIX_BYTES
        && payload[0] == 3
        && (payload[1] == 0 || payload[1] == 5)) {
      return "the record starts as the framing of AWS Glue Schema Registry does, which is not"
          + " supported; to compare raw payloads use kafka:value";
    }
    return "";
  }

  /** The first half of an id of 8 bytes is zero, and registries number their schemas from 1. */
  private static boolean hasLongId(byte[] payload) {
    return payload.length >= APICURIO_PREFIX_BYTES
        && WireFormat.matches(payload)
        && WireFormat.schemaId(payload) == 0;
  }

  /** Returns the value of the header that names the schema, if there is one. */
  public byte @Nullable [] idHeader(Headers headers) {
    Header found = headers.lastHeader(header);
    return found == null ? null : found.value();
  }

  private @Nullable String apicurioHeader(Headers headers) {
    for (String name : apicurioHeaders) {
      if (headers.lastHeader(name) != null) {
        return name;
      }
    }
    return null;
  }
}
