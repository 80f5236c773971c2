package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the reader needs of a message type, worked out once, since descriptors are slow to ask. The
 * layouts of nested messages are made at first use. One thread uses it.
 */
final class MessageLayout {
  /** One field. Its index is its place among the message's fields as they were declared. */
  final class Slot {
    final FieldDescriptor descriptor;
    final int index;
    final String name;
    final FieldDescriptor.Type type;
    final int wireType;
    final boolean repeated;
    final boolean packable;
    final boolean map;
    final boolean required;
    final boolean strictText;

    /** The indexes of the fields in its oneof, which a value of this field clears. */
    final int[] alternatives;

    /** The value of a single field that a message leaves out. */
    final @Nullable Object absent;

    private @Nullable MessageLayout nested;

    private Slot(FieldDescriptor field) {
      descriptor = field;
      index = field.getIndex();
      name = field.getName();
      type = field.getType();
      wireType = field.getLiteType().getWireType();
      repeated = field.isRepeated();
      packable = field.isPackable();
      map = field.isMapField();
      required = field.isRequired();
      strictText = field.needsUtf8Check();
      OneofDescriptor oneOf = field.getRealContainingOneof();
      alternatives =
          oneOf == null
              ? new int[0]
              : oneOf.getFields().stream()
                  .mapToInt(FieldDescriptor::getIndex)
                  .filter(other -> other != index)
                  .toArray();
      boolean inMap = field.getContainingType().getOptions().getMapEntry();
      absent = repeated || (field.hasPresence() && !inMap) ? null : zero(field);
    }

    boolean isMessage() {
      return type == FieldDescriptor.Type.MESSAGE || type == FieldDescriptor.Type.GROUP;
    }

    MessageLayout nested() {
      if (nested == null) {
        nested = of(descriptor.getMessageType(), layouts);
      }
      return nested;
    }
  }

  final Descriptor type;
  final Slot[] slots;
  final WellKnownTypes.@Nullable Conversion conversion;

  private final Map<Descriptor, MessageLayout> layouts;
  private final Slot[] byNumber;
  private final int[] numbers;

  private MessageLayout(Descriptor type, Map<Descriptor, MessageLayout> layouts) {
    this.type = type;
    this.layouts = layouts;
    slots = type.getFields().stream().map(Slot::new).toArray(Slot[]::new);
    conversion = WellKnownTypes.of(type.getFullName());
    byNumber = slots.clone();
    Arrays.sort(byNumber, Comparator.comparingInt(slot -> slot.descriptor.getNumber()));
    numbers = Arrays.stream(byNumber).mapToInt(slot -> slot.descriptor.getNumber()).toArray();
  }

  /** Returns a type's layout. The map holds those made so far, as types may contain themselves. */
  static MessageLayout of(Descriptor type, Map<Descriptor, MessageLayout> layouts) {
    return layouts.computeIfAbsent(type, absent -> new MessageLayout(absent, layouts));
  }

  @Nullable Slot slot(int number) {
    // Most messages number their fields from 1, with no gap.
    boolean inPlace = number > 0 && number <= numbers.length && numbers[number - 1] == number;
    int found = inPlace ? number - 1 : Arrays.binarySearch(numbers, number);
    return found < 0 ? null : byNumber[found];
  }

  private static @Nullable Object zero(FieldDescriptor field) {
    return switch (field.getJavaType()) {
      case INT, LONG -> 0L;
      case FLOAT, DOUBLE -> BigDecimal.ZERO;
      case BOOLEAN -> false;
      case STRING -> "";
      case BYTE_STRING -> new byte[0];
      case ENUM -> ((EnumValueDescriptor) field.getDefaultValue()).getName();
      case MESSAGE -> null;
    };
  }
}
