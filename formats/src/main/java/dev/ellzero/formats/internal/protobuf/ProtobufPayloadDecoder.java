package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.registry.RegisteredPayload;
import dev.ellzero.formats.internal.registry.RegisteredSchema;
import dev.ellzero.formats.internal.registry.WireFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decodes Protobuf whose schema is in the registry, or bare messages of {@code --schema}. */
final class ProtobufPayloadDecoder implements PayloadDecoder {
  private static final int MAX_PROJECTIONS = 10_000;

  private final @Nullable MessageLayout bare;
  private final boolean declared;

  private final Map<MessageLayout, Optional<ProtobufProjection>> projections = new HashMap<>();

  private byte[] payload = {};
  private int offset;
  private @Nullable MessageLayout layout;

  ProtobufPayloadDecoder(Settings settings) {
    Descriptor type = ProtoFiles.message(settings);
    bare = type == null ? null : MessageLayout.of(type, new HashMap<>());
    declared = ProtobufFormat.isDeclared(settings);
  }

  @Override
  public boolean accept(byte[] bytes) {
    payload = bytes;
    offset = 0;
    layout = bare;
    // No field has the number 0, so a message never starts as the wire format does.
    return bare != null && !WireFormat.matches(bytes);
  }

  @Override
  public boolean accept(RegisteredPayload registered) throws BadRecordException {
    if (registered.schema().type() != RegisteredSchema.Type.PROTOBUF) {
      return false;
    }
    RegisteredMessages types =
        registered.schema().parsed(RegisteredMessages.class, RegisteredMessages::parse);
    payload = registered.bytes();
    offset = registered.start();
    byte[] inHeader = registered.afterHeaderId();
    if (inHeader != null) {
      layout = types.select(CodedInputStream.newInstance(inHeader));
    } else {
      CodedInputStream in = CodedInputStream.newInstance(payload, offset, payload.length - offset);
      layout = types.select(in);
      offset += in.getTotalBytesRead();
    }
    return true;
  }

  @Override
  public @Nullable Object decode() throws BadRecordException {
    return new MessageReader(payload, offset).read(Objects.requireNonNull(layout));
  }

  /** Decodes only the named fields where that is enough. Every call passes the same mapper. */
  @Override
  public void map(RecordMapper mapper, long time, UpdateBatch into, ChangeHistory history)
      throws BadRecordException {
    if (projections.size() > MAX_PROJECTIONS) {
      projections.clear();
    }
    MessageLayout type = Objects.requireNonNull(layout);
    Optional<ProtobufProjection> projection =
        projections.computeIfAbsent(type, absent -> ProtobufProjection.of(absent, mapper));
    if (projection.isPresent() && projection.get().fetch(payload, offset)) {
      mapper.emitPlain(time, into, history);
    } else {
      mapper.record(decode(), time, into, history);
    }
  }

  @Override
  public boolean isChangeEvent() throws BadRecordException {
    return Objects.requireNonNull(layout).type.findFieldByName("op") != null
        && PayloadDecoder.super.isChangeEvent();
  }

  @Override
  public String advice(byte[] bytes) {
    return declared && !WireFormat.matches(bytes)
        ? "the record does not name its schema; for bare Protobuf give --schema FILE.proto"
        : "";
  }
}
