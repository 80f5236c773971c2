package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Picks the decoder for each key, or for each value, of one topic. One thread uses it. */
final class PayloadDetector {
  private final PayloadDecoder[] decoders;
  private final boolean formatGiven;

  private PayloadDetector(Settings settings, String subject) {
    decoders = InputFormats.payloadDecoders(settings, subject).toArray(new PayloadDecoder[0]);
    formatGiven = settings.has(SourceOptions.FORMAT);
  }

  static PayloadDetector ofValues(SourceSpec source) {
    return new PayloadDetector(source.settings(), source.valueSubject());
  }

  /**
   * Options such as {@code --format} and {@code --schema} describe values; keys share only the
   * registry.
   */
  static PayloadDetector ofKeys(SourceSpec source) {
    Map<String, String> shared = new HashMap<>();
    for (Option<String> option : List.of(SourceOptions.REGISTRY, SourceOptions.REGISTRY_AUTH)) {
      source.settings().find(option).ifPresent(text -> shared.put(option.name(), text));
    }
    return new PayloadDetector(new Settings(shared), source.keySubject());
  }

  /** Returns the first decoder that accepts a payload, set to that payload; null if none does. */
  @Nullable PayloadDecoder find(byte[] payload) throws BadRecordException, InterruptedException {
    for (PayloadDecoder decoder : decoders) {
      if (decoder.accept(payload)) {
        return decoder;
      }
    }
    return null;
  }

  /** Returns what {@link #find} does, but rejects a payload that no decoder accepts. */
  PayloadDecoder require(byte[] payload) throws BadRecordException, InterruptedException {
    PayloadDecoder decoder = find(payload);
    if (decoder == null) {
      throw new BadRecordException(advice(payload));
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
        + " Avro with a header; for bare Avro give one --schema and no --registry, for CSV give"
        + " --columns, and to compare raw payloads use --id kafka:value";
  }
}
