package dev.ellzero.formats.internal.protobuf;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes only the fields of one message type that the options name. */
final class ProtobufProjection {
  private static final int ELSEWHERE = -1;

  private final MessageLayout type;
  private final RecordMapper mapper;
  private final boolean[] wanted;

  /**
   * For each of the mapper's slots, the index of its field, or {@link #ELSEWHERE} for one of
   * Kafka's. Null if a name goes on into a field's value, or has another case.
   */
  private final int @Nullable [] indexes;

  private ProtobufProjection(MessageLayout type, RecordMapper mapper, boolean[] wanted) {
    this.type = type;
    this.mapper = mapper;
    this.wanted = wanted;
    this.indexes = indexes(type, mapper.mapping().fields());
  }

  /** Returns nothing unless every name starts with that of a field. */
  static Optional<ProtobufProjection> of(MessageLayout type, RecordMapper mapper) {
    if (mapper.needsWholeRecord() || type.conversion != null) {
      return Optional.empty();
    }
    boolean[] wanted = new boolean[type.slots.length];
    for (String path : mapper.mapping().names()) {
      String first = path.split("\\.", -1)[0];
      boolean found = false;
      for (MessageLayout.Slot slot : type.slots) {
        if (slot.name.equalsIgnoreCase(first)) {
          wanted[slot.index] = true;
          found = true;
        }
      }
      if (!found) {
        // It may be a column of a change event.
        return Optional.empty();
      }
    }
    return Optional.of(new ProtobufProjection(type, mapper, wanted));
  }

  private static int @Nullable [] indexes(MessageLayout type, List<Field> named) {
    List<String> names = Stream.of(type.slots).map(slot -> slot.name).toList();
    int[] indexes = new int[named.size()];
    for (int slot = 0; slot < indexes.length; slot++) {
      Field field = named.get(slot);
      if (field.origin() != Field.Origin.RECORD) {
        indexes[slot] = ELSEWHERE;
      } else if (names.contains(field.path())) {
        indexes[slot] = names.indexOf(field.path());
      } else {
        return null;
      }
    }
    return indexes;
  }

  /** Sets the mapper's values from a message, and returns whether it has them all. */
  boolean fetch(byte[] bytes, int offset) throws BadRecordException {
    @Nullable Object[] values = new MessageReader(bytes, offset).read(type, wanted);
    if (indexes != null) {
      for (int slot = 0; slot < indexes.length; slot++) {
        if (indexes[slot] != ELSEWHERE) {
          mapper.set(slot, values[indexes[slot]]);
        }
      }
      return true;
    }
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    for (MessageLayout.Slot slot : type.slots) {
      if (wanted[slot.index]) {
        fields.put(slot.name, values[slot.index]);
      }
    }
    return mapper.fetch(fields);
  }
}
