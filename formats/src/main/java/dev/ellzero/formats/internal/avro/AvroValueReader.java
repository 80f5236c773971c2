package dev.ellzero.formats.internal.avro;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.InputLimits;
import dev.ellzero.formats.internal.value.InputText;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads Avro into values. Avro's own reader allocates whatever length a record claims and recurses
 * as deep as the data goes, so one bad record could end the job.
 */
final class AvroValueReader {
  static final String VARIABLE_SCALE = "VariableScaleDecimal";

  private final AvroInput in;

  AvroValueReader(AvroInput in) {
    this.in = in;
  }

  @Nullable Object read(Schema schema) throws BadRecordException {
    in.resetCount();
    return readPart(schema, 1);
  }

  /** Reads a value inside a record, whose top has the depth 1. */
  @Nullable Object readPart(Schema schema, int depth) throws BadRecordException {
    if (schema.isUnion()) {
      List<Schema> branches = schema.getTypes();
      return readPart(branches.get(in.readIndex(branches.size())), depth);
    }
    in.count(1);
    if (depth > InputLimits.DEPTH + 1) {
      throw new BadRecordException(InputLimits.TOO_DEEP);
    }
    return switch (schema.getType()) {
      case NULL, UNION -> null;
      case BOOLEAN -> in.readLittleEndian(1) != 0;
      case INT, LONG -> AvroLogicalTypes.numbers(schema).apply(in.readLong());
      case FLOAT -> real(Float.toString(Float.intBitsToFloat((int) in.readLittleEndian(4))));
      case DOUBLE ->
          real(NumberOutput.toString(Double.longBitsToDouble(in.readLittleEndian(8)), true));
      case STRING -> string();
      case BYTES -> AvroLogicalTypes.bytes(schema, copy(in.skipSized()));
      case FIXED -> AvroLogicalTypes.bytes(schema, copy(in.skip(schema.getFixedSize())));
      case ENUM -> schema.getEnumSymbols().get(in.readIndex(schema.getEnumSymbols().size()));
      case RECORD -> record(schema, depth);
      case ARRAY -> array(schema.getElementType(), depth);
      case MAP -> map(schema.getValueType(), depth);
    };
  }

  private static Object real(String shortest) {
    return Character.isDigit(shortest.charAt(shortest.length() - 1))
        ? new BigDecimal(shortest)
        : Double.valueOf(shortest);
  }

  private Object string() throws BadRecordException {
    int start = in.skipSized();
    String text = InputText.utf8(in.bytes, start, in.position - start);
    return text != null ? text : copy(start);
  }

  private byte[] copy(int start) {
    return Arrays.copyOfRange(in.bytes, start, in.position);
  }

  private Object record(Schema schema, int depth) throws BadRecordException {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (Schema.Field field : schema.getFields()) {
      members.put(field.name(), readPart(field.schema(), depth + 1));
    }
    return schema.getName().equals(VARIABLE_SCALE)
        ? ConnectEnvelope.variableScale(members)
        : members;
  }

  private List<@Nullable Object> array(Schema item, int depth) throws BadRecordException {
    List<@Nullable Object> items = new ArrayList<>();
    for (long count = in.readBlockCount(); count > 0; count = in.readBlockCount()) {
      for (long i = 0; i < count; i++) {
        items.add(readPart(item, depth + 1));
      }
    }
    return items;
  }

  private Map<String, @Nullable Object> map(Schema value, int depth) throws BadRecordException {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (long count = in.readBlockCount(); count > 0; count = in.readBlockCount()) {
      for (long i = 0; i < count; i++) {
        members.put(IdText.scalar(string()), readPart(value, depth + 1));
      }
    }
    return members;
  }
}
