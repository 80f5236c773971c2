package dev.ellzero.formats.internal.json;

import dev.ellzero.formats.internal.changestream.ChangeEventSniffer;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.registry.RegisteredPayload;
import dev.ellzero.formats.internal.registry.RegisteredSchema;
import dev.ellzero.formats.internal.registry.WireFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.JsonValueReader;
import org.jspecify.annotations.Nullable;

/** Decodes a JSON document, plain or behind the header of the Confluent wire format. */
final class JsonPayloadDecoder implements PayloadDecoder {
  private final JsonRecordMapper documents = new JsonRecordMapper();
  private final boolean declared;
  private final boolean detected;
  private final boolean hasRegistry;

  private byte[] payload = {};
  private int offset;

  /** If JSON is declared, every payload is taken as JSON. */
  JsonPayloadDecoder(Settings settings, boolean declared) {
    this.declared = declared;
    this.detected = !settings.has(SourceOptions.FORMAT);
    this.hasRegistry = settings.has(SourceOptions.REGISTRY);
  }

  @Override
  public boolean accept(byte[] bytes) {
    payload = bytes;
    if (!WireFormat.matches(bytes)) {
      offset = 0;
      return declared || (detected && startsLikeJson(bytes));
    }
    offset = WireFormat.HEADER_BYTES;
    return declared || ((detected || hasRegistry) && WireFormat.opensJsonObject(bytes));
  }

  @Override
  public boolean accept(RegisteredPayload registered) {
    payload = registered.bytes();
    offset = registered.start();
    return registered.schema().type() == RegisteredSchema.Type.JSON;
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

  @Override
  public @Nullable Object decode() throws BadRecordException {
    return JsonValueReader.read(payload, offset, payload.length - offset);
  }

  @Override
  public void map(RecordMapper mapper, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    documents.map(payload, offset, mapper, time, into, history);
  }

  @Override
  public boolean isChangeEvent() throws BadRecordException {
    return ChangeEventSniffer.inJson(payload, 0, payload.length)
        && PayloadDecoder.super.isChangeEvent();
  }
}
