package dev.ellzero.formats.internal.protobuf;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import java.io.IOException;
import java.math.BigDecimal;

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
      case UINT64 -> unsigned(in.readUInt64());
      case FIXED64 -> unsigned(in.readFixed64());
      case INT32 -> int32(in.readInt64(), slot);
      case SINT32 -> int32(in.readSInt64(), slot);
      case UINT32 -> within(in.readInt64(), 0, 0xffff_ffffL, slot);
      case SFIXED32 -> (long) in.readSFixed32();
      case FIXED32 -> Integer.toUnsignedLong(in.readFixed32());
      case BOOL -> within(in.readInt64(), 0, 1, slot) == 1;
      case FLOAT -> real(NumberOutput.toString(in.readFloat(), true));
      case DOUBLE -> real(NumberOutput.toString(in.readDouble(), true));
      case STRING -> slot.strictText ? in.readStringRequireUtf8() : text(in.readByteArray());
      case BYTES -> in.readByteArray();
      case ENUM -> constant(int32(in.readInt64(), slot), slot);
      case MESSAGE, GROUP -> throw new IllegalStateException(slot.name + " is not a scalar");
    };
  }

  private static Object unsigned(long bits) {
    return bits >= 0 ? Long.valueOf(bits) : (Object) new BigDecimal(Long.toUnsignedString(bits));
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

  /** NaN and the infinities stay text. */
  private static Object real(String shortest) {
    return Character.isDigit(shortest.charAt(shortest.length() - 1))
        ? new BigDecimal(shortest)
        : shortest;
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
