package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.protobuf.ProtoFiles;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.ValueJson;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.internal.BytesText;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.jspecify.annotations.Nullable;

/**
 * Shows the keys and values of one topic to people: text as it is, Avro and Protobuf as JSON, and
 * other bytes with escapes. A text that is longer than the {@code enough} chars asked for may be
 * incomplete. One thread uses it.
 */
public final class PayloadText {
  private static final int MAX_CHAR_BYTES = 4;

  private final PayloadDetector keys;
  private final PayloadDetector values;

  /** Avro or Protobuf without a header can look like text. */
  private final boolean hasSchema;

  public PayloadText(SourceSpec source) {
    keys = PayloadDetector.ofKeys(source);
    values = PayloadDetector.ofValues(source);
    hasSchema =
        source.settings().has(SourceOptions.SCHEMA) || ProtoFiles.isGiven(source.settings());
  }

  public String ofKey(byte[] key, Headers headers, int enough) {
    return text(
        key,
        keys.hasIdHeader(headers) || BytesText.readable(key) == null
            ? decode(keys, key, headers)
            : null,
        enough);
  }

  public String ofValue(byte[] value, Headers headers, int enough) {
    boolean decodes = hasSchema || values.hasIdHeader(headers) || BytesText.readable(value) == null;
    return text(value, decodes ? decode(values, value, headers) : null, enough);
  }

  /** Returns a decoded value, or null if no format of the source reads it from its bytes alone. */
  public @Nullable Object decodeValue(byte[] value) {
    return decode(values, value, new RecordHeaders());
  }

  /** Returns bytes as UTF-8 text, in which a byte that is not valid there is {@code \xNN}. */
  public static String escaped(byte[] bytes, int enough) {
    int length = (int) Math.min(bytes.length, MAX_CHAR_BYTES * (enough + 2L));
    return new Id().setText(bytes, 0, length).toString();
  }

  private static String text(byte[] bytes, @Nullable Object decoded, int enough) {
    return decoded == null ? escaped(bytes, enough) : ValueJson.of(decoded, enough);
  }

  private static @Nullable Object decode(PayloadDetector formats, byte[] bytes, Headers headers) {
    try {
      PayloadDecoder decoder =
          bytes.length > InputLimits.RECORD_BYTES ? null : formats.find(bytes, headers);
      return decoder == null ? null : decoder.decode();
    } catch (BadRecordException | BadSourceException e) {
      // A job that compares raw payloads takes any bytes.
      return null;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return null;
    }
  }
}
