package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.protobuf.MessageLayout.Slot;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads one message into values. It is stricter than Protobuf's own parsers, which set aside a
 * field of the wrong type: bytes of another message would then read as zeros. A field that the
 * schema lacks is kept under the name {@code #NUMBER}, so that a comparison of all fields covers
 * it.
 */
final class MessageReader {
  private static final String CHECK = "; check that the schema is the writer's";

  /** The fields read so far. A message may come in several parts, which Protobuf merges. */
  private static final class Draft {
    final MessageLayout layout;

    /** For each field: nothing, a scalar, a draft, or the items of a repeated field. */
    final @Nullable Object[] values;

    @Nullable Map<Integer, StringBuilder> unknown;
    boolean hasKnownField;

    Draft(MessageLayout layout) {
      this.layout = layout;
      this.values = new Object[layout.slots.length];
    }
  }

  private record Items(List<@Nullable Object> list) {}

  private final byte[] bytes;
  private final int start;
  private final CodedInputStream in;
  private int values;

  /** The message runs from {@code start} to the end of the bytes. */
  MessageReader(byte[] bytes, int start) {
    this.bytes = bytes;
    this.start = start;
    this.in = CodedInputStream.newInstance(bytes, start, bytes.length - start);
  }

  /** Returns the message's value, unknown fields included. */
  @Nullable Object read(MessageLayout layout) throws BadRecordException {
    return finish(readDraft(layout, null));
  }

  /** Returns by index the values of the wanted fields, and null for the others. */
  @Nullable Object[] read(MessageLayout layout, boolean[] wanted) throws BadRecordException {
    @Nullable Object[] fields = readDraft(layout, wanted).values;
    for (int index = 0; index < fields.length; index++) {
      if (wanted[index]) {
        fields[index] = finishField(layout.slots[index], fields[index]);
      }
    }
    return fields;
  }

  private Draft readDraft(MessageLayout layout, boolean @Nullable [] wanted)
      throws BadRecordException {
    Draft draft = draft(layout);
    try {
      readFields(draft, wanted, 0, 1);
    } catch (IOException e) {
      throw new BadRecordException(
          notA(layout) + "it is cut short, malformed, or has text that is not UTF-8" + CHECK);
    }
    if (!draft.hasKnownField && bytes.length > start) {
      throw new BadRecordException(notA(layout) + "none of its fields is in the schema" + CHECK);
    }
    return draft;
  }

  private static String notA(MessageLayout layout) {
    return "the record is not the Protobuf message " + layout.type.getFullName() + ": ";
  }

  static BadRecordException mismatch(Slot slot, String what) {
    return new BadRecordException(
        "the Protobuf field "
            + slot.descriptor.getFullName()
            + ", of type "
            + Values.spelling(slot.type)
            + ", "
            + what
            + CHECK);
  }

  /** Counts every field, because one that is absent takes memory too. */
  private Draft draft(MessageLayout layout) throws BadRecordException {
    count(layout.conversion == null ? layout.slots.length : 0);
    return new Draft(layout);
  }

  private void count(int more) throws BadRecordException {
    values += more;
    if (values > InputLimits.VALUES) {
      throw new BadRecordException(InputLimits.TOO_MANY);
    }
  }

  /** The end is the tag that closes a group, or 0 for the stream's current limit. */
  private void readFields(Draft draft, boolean @Nullable [] wanted, int end, int depth)
      throws IOException, BadRecordException {
    if (depth > InputLimits.DEPTH) {
      throw new BadRecordException(InputLimits.TOO_DEEP);
    }
    while (true) {
      int from = in.getTotalBytesRead();
      int tag = in.readTag();
      int wireType = WireFormat.getTagWireType(tag);
      if (tag == end) {
        return;
      }
      if (tag == 0 || wireType == WireFormat.WIRETYPE_END_GROUP) {
        throw new IOException("a group's start and end do not match");
      }
      Slot slot = draft.layout.slot(WireFormat.getTagFieldNumber(tag));
      if (slot == null) {
        in.skipField(tag);
        if (wanted == null) {
          keepUnknown(draft, WireFormat.getTagFieldNumber(tag), from);
        }
        continue;
      }
      boolean packed = slot.packable && wireType == WireFormat.WIRETYPE_LENGTH_DELIMITED;
      if (wireType != slot.wireType && !packed) {
        throw mismatch(slot, "was written as another type");
      }
      draft.hasKnownField = true;
      for (int other : slot.alternatives) {
        draft.values[other] = null;
      }
      if (wanted != null && !wanted[slot.index]) {
        in.skipField(tag);
      } else if (packed) {
        readPacked(draft, slot);
      } else {
        readField(draft, slot, tag, depth);
      }
    }
  }

  private void keepUnknown(Draft draft, int number, int from) throws BadRecordException {
    count(1);
    if (draft.unknown == null) {
      draft.unknown = new TreeMap<>();
    }
    HexFormat.of()
        .formatHex(
            draft.unknown.computeIfAbsent(number, absent -> new StringBuilder("\\x")),
            bytes,
            start + from,
            start + in.getTotalBytesRead());
  }

  private void readPacked(Draft draft, Slot slot) throws IOException, BadRecordException {
    int outer = in.pushLimit(in.readRawVarint32());
    while (!in.isAtEnd()) {
      addItem(draft, slot, ScalarReader.read(in, slot));
    }
    in.popLimit(outer);
  }

  private void readField(Draft draft, Slot slot, int tag, int depth)
      throws IOException, BadRecordException {
    Object value;
    if (slot.isMessage()) {
      Draft inner = draft.values[slot.index] instanceof Draft part ? part : draft(slot.nested());
      if (slot.wireType == WireFormat.WIRETYPE_START_GROUP) {
        readFields(inner, null, tag - slot.wireType + WireFormat.WIRETYPE_END_GROUP, depth + 1);
      } else {
        int outer = in.pushLimit(in.readRawVarint32());
        readFields(inner, null, 0, depth + 1);
        in.popLimit(outer);
      }
      value = inner;
    } else {
      value = ScalarReader.read(in, slot);
    }
    if (slot.repeated) {
      addItem(draft, slot, value);
    } else {
      draft.values[slot.index] = value;
    }
  }

  private void addItem(Draft draft, Slot slot, Object item) throws BadRecordException {
    count(1);
    Items items =
        draft.values[slot.index] instanceof Items some ? some : new Items(new ArrayList<>());
    items.list.add(item);
    draft.values[slot.index] = items;
  }

  private @Nullable Object finish(Draft draft) throws BadRecordException {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    for (Slot slot : draft.layout.slots) {
      fields.put(slot.name, finishField(slot, draft.values[slot.index]));
    }
    if (draft.unknown != null) {
      draft.unknown.forEach((number, hex) -> fields.put("#" + number, hex.toString()));
      return fields;
    }
    return draft.layout.conversion == null ? fields : draft.layout.conversion.apply(fields);
  }

  private @Nullable Object finishField(Slot slot, @Nullable Object value)
      throws BadRecordException {
    if (slot.repeated) {
      List<@Nullable Object> items = value instanceof Items some ? some.list : new ArrayList<>();
      return slot.map ? finishMap(slot.nested(), items) : finishList(items);
    }
    if (value == null && slot.required) {
      throw mismatch(slot, "is required but missing");
    }
    if (value instanceof Draft inner) {
      return finish(inner);
    }
    return value == null ? slot.absent : value;
  }

  private List<@Nullable Object> finishList(List<@Nullable Object> items)
      throws BadRecordException {
    for (int i = 0; i < items.size(); i++) {
      if (items.get(i) instanceof Draft inner) {
        items.set(i, finish(inner));
      }
    }
    return items;
  }

  /** Of two entries with one key, the later one counts. */
  private Map<String, @Nullable Object> finishMap(
      MessageLayout layout, List<@Nullable Object> entries) throws BadRecordException {
    Slot key = layout.slot(1);
    Slot value = layout.slot(2);
    if (key == null || value == null) {
      throw new BadRecordException("the map " + layout.type.getFullName() + " has no key or value");
    }
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (Object item : entries) {
      @Nullable Object[] entry = ((Draft) Objects.requireNonNull(item)).values;
      boolean isEmptyMessage = entry[value.index] == null && value.isMessage();
      members.put(
          IdText.scalar(finishField(key, entry[key.index])),
          finishField(value, isEmptyMessage ? draft(value.nested()) : entry[value.index]));
    }
    return members;
  }
}
