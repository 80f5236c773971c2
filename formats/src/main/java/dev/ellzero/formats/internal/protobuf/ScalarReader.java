package dev.ellzero.formats.internal.protobuf;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.InputText;
import java.io.IOException;

/**
 * Reads the value of a field that is not a message. Protobuf's own parsers cut a number down to its
 * field's type. That would make different values equal, so here such a record is rejected.
 */
final class ScalarReader {
  private ScalarReader() {}

  static Object read(CodedInputStream in, MessageLayout.Slot slot)
      throws IOException, BadRecordException {
    return switch (slot.type) {
      case INT64 -> in.readInt64();
      case SINT64 -> in.readSInt64();
      case SFIXED64 -> in.readSFixed64();
      case UINT64 -> Decimals.unsigned(in.readUInt64());
      case FIXED64 -> Decimals.unsigned(in.readFixed64());
      case INT32 -> int32(in.readInt64(), slot);
      case SINT32 -> int32(in.readSInt64(), slot);
      case UINT32 -> within(in.readInt64(), 0, 0xffff_ffffL, slot);
      case SFIXED32 -> (long) in.readSFixed32();
      case FIXED32 -> Integer.toUnsignedLong(in.readFixed32());
      case BOOL -> within(in.readInt64(), 0, 1, slot) == 1;
      case FLOAT -> Decimals.shortest(in.readFloat());
      case DOUBLE -> Decimals.shortest(in.readDouble());
      case STRING -> slot.strictText ? in.readStringRequireUtf8() : text(in.readByteArray());
      case BYTES -> in.readByteArray();
      case ENUM -> constant(int32(in.readInt64(), slot), slot);
      case MESSAGE, GROUP -> throw new IllegalStateException(slot.name + " is not a scalar");
    };
  }

  private static long int32(long number, MessageLayout.Slot slot) throws BadRecordException {
    return within(number, Integer.MIN_VALUE, Integer.MAX_VALUE, slot);
  }

  private static long within(long number, long min, long max, MessageLayout.Slot slot)
      throws BadRecordException {
    if (number < min || number > max) {
      throw MessageReader.mismatch(slot, "holds " + number);
    }
    return number;
  }

  private static Object text(byte[] bytes) {
    String text = InputText.utf8(bytes, 0, bytes.length);
    return text != null ? text : bytes;
  }

  /** A number that a newer schema added has no name here. */
  private static Object constant(long number, MessageLayout.Slot slot) {
    EnumValueDescriptor known = slot.descriptor.getEnumType().findValueByNumber((int) number);
    return known == null ? Long.valueOf(number) : known.getName();
  }
}
