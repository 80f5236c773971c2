package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.registry.RegisteredPayload;
import dev.ellzero.formats.internal.registry.SchemaIdReader;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.registry.WireFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Picks the decoder for each key, or for each value, of one topic. One thread uses it. */
final class PayloadDetector {
  private final PayloadDecoder[] decoders;
  private final boolean formatGiven;
  private final SchemaIdReader ids;
  private final @Nullable SchemaRegistry registry;

  private PayloadDetector(Settings settings, String part, String subject) {
    decoders = InputFormats.payloadDecoders(settings).toArray(new PayloadDecoder[0]);
    formatGiven = settings.has(SourceOptions.FORMAT);
    ids = new SchemaIdReader(part);
    registry =
        InputFormats.isClaimed(settings)
            ? null
            : SchemaRegistry.from(settings).map(client -> client.forSubject(subject)).orElse(null);
  }

  static PayloadDetector ofValues(SourceSpec source) {
    return new PayloadDetector(source.settings(), "value", source.valueSubject());
  }

  /**
   * Options such as {@code --format} and {@code --schema} describe values; keys share only the
   * registry.
   */
  static PayloadDetector ofKeys(SourceSpec source) {
    Settings shared = new Settings(source.settings().only(SourceOptions.REGISTRY_ACCESS));
    return new PayloadDetector(shared, "key", source.keySubject());
  }

  /**
   * Returns the first decoder that accepts a payload, set to that payload; null if none does. This
   * may wait for a registry that is down.
   *
   * @param headers those of the payload's Kafka record, which may name its schema
   */
  @Nullable PayloadDecoder find(byte[] payload, Headers headers)
      throws BadRecordException, InterruptedException {
    try {
      RegisteredPayload registered = registry == null ? null : ids.read(payload, headers, registry);
      for (int i = 0; registered != null && i < decoders.length; i++) {
        if (decoders[i].accept(registered)) {
          return decoders[i];
        }
      }
    } catch (BadRecordException e) {
      // JSON needs no schema, and some registries do not mark their JSON schemas as such.
      if (!isJsonObject(payload)) {
        throw e;
      }
    }
    for (PayloadDecoder decoder : decoders) {
      if (decoder.accept(payload)) {
        return decoder;
      }
    }
    return null;
  }

  /**
   * Returns whether a header names the payload's schema, so that even readable bytes are encoded.
   */
  boolean hasIdHeader(Headers headers) {
    return ids.idHeader(headers) != null;
  }

  private static boolean isJsonObject(byte[] payload) {
    int start = WireFormat.matches(payload) ? WireFormat.HEADER_BYTES : 0;
    return payload.length > start && payload[start] == '{' && payload[payload.length - 1] == '}';
  }

  /** Returns what {@link #find} does, but rejects a payload that no decoder accepts. */
  PayloadDecoder require(byte[] payload, Headers headers)
      throws BadRecordException, InterruptedException {
    PayloadDecoder decoder = find(payload, headers);
    if (decoder == null) {
      String framing = ids.advice(payload, headers);
      throw new BadRecordException(framing.isEmpty() ? advice(payload) : framing);
    }
    return decoder;
  }

  private String advice(byte[] payload) {
    for (PayloadDecoder decoder : decoders) {
      String advice = decoder.advice(payload);
      if (!advice.isEmpty()) {
        return advice;
      }
    }
    return "the record is "
        + (formatGiven ? "not" : "neither JSON nor")
        + " Avro with a header; for bare Avro give one --schema and no --registry, for bare Protobuf give --schema FILE.proto, for CSV give"
        + " --columns, and to compare raw payloads use --id kafka:value";
  }
}
