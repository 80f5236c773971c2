package dev.ellzero.formats.internal.json;

import dev.ellzero.formats.internal.changestream.ChangeEventSniffer;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.formats.internal.value.JsonValueReader;
import org.jspecify.annotations.Nullable;

/** Maps JSON documents to updates: by projection where that works, and otherwise from a tree. */
final class JsonRecordMapper {
  private @Nullable JsonProjection projection;

  /** Appends the updates of the document from an offset on. Every call passes the same mapper. */
  void map(
      byte[] bytes,
      int offset,
      RecordMapper mapper,
      long time,
      UpdateBatch into,
      ChangeHistory history)
      throws BadRecordException {
    if (projection == null) {
      projection = new JsonProjection(mapper.mapping());
    }
    int length = bytes.length - offset;
    boolean needsTree =
        mapper.requiresChangeEvents()
            || (mapper.detectsChangeEvents() && ChangeEventSniffer.inJson(bytes, offset, length));
    if (!needsTree && projection.read(bytes, offset, length, mapper.values)) {
      mapper.emitPlain(time, into, history);
    } else {
      mapper.record(JsonValueReader.read(bytes, offset, length), time, into, history);
    }
  }
}
