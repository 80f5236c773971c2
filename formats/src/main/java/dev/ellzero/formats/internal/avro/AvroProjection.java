package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.RecordMapper;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ByteSearch;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.Utf8Slice;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The fast path for a record of one schema: reads the named fields and skips the others. On
 * anything unusual, errors included, it gives up, and the caller decodes the whole record.
 */
final class AvroProjection {
  private final RecordMapper mapper;
  private final Step[] steps;

  /** One of the record's fields. */
  private static final class Step {
    final Schema.Field field;
    final AvroSkipper skipper;

    /** The mapper's slots that it fills. */
    int[] slots = {};

    /** Set if it is a string, and fills one slot that takes a slice. */
    @Nullable Utf8Slice slice;

    /** Set if it is an int or a long. */
    final @Nullable LongFunction<Object> numbers;

    /** Whether a name goes on into the field's value. */
    boolean isEntered;

    Step(Schema.Field field) {
      Schema.Type type = field.schema().getType();
      this.numbers =
          type == Schema.Type.INT || type == Schema.Type.LONG
              ? AvroLogicalTypes.numbers(field.schema())
              : null;
      this.field = field;
      this.skipper = new AvroSkipper(field.schema());
    }
  }

  private AvroProjection(RecordMapper mapper, Step[] steps) {
    this.mapper = mapper;
    this.steps = steps;
  }

  /** Returns nothing unless every name starts with that of a field, in the same case. */
  static Optional<AvroProjection> of(Schema schema, RecordMapper mapper) {
    if (schema.getType() != Schema.Type.RECORD
        || schema.getName().equals(AvroValueReader.VARIABLE_SCALE)
        || mapper.needsWholeRecord()) {
      return Optional.empty();
    }
    Step[] steps = schema.getFields().stream().map(Step::new).toArray(Step[]::new);
    List<Field> named = mapper.mapping().fields();
    for (int slot = 0; slot < named.size(); slot++) {
      if (named.get(slot).origin() != Field.Origin.RECORD) {
        continue;
      }
      String path = named.get(slot).path();
      Schema.Field field = schema.getField(path.split("\\.", -1)[0]);
      // A schema whose names were not validated may have a dot in one.
      if (field == null
          || (path.contains(".")
              && schema.getFields().stream().anyMatch(any -> any.name().contains(".")))) {
        return Optional.empty();
      }
      Step step = steps[field.pos()];
      step.slots = IntStream.concat(IntStream.of(step.slots), IntStream.of(slot)).toArray();
      step.isEntered |= !path.equals(field.name());
      boolean isSlice =
          step.slots.length == 1
              && !step.isEntered
              && field.schema().getType() == Schema.Type.STRING
              && mapper.takesSlice(slot);
      step.slice = isSlice ? new Utf8Slice() : null;
    }
    return Optional.of(new AvroProjection(mapper, steps));
  }

  /** Sets the mapper's values from a record, and returns whether it is valid and has them all. */
  boolean fetch(byte[] bytes, int offset, boolean slices) {
    // Storing the bytes in an old object would cost a garbage collector's barrier.
    AvroInput in = new AvroInput().reset(bytes, offset, bytes.length);
    try {
      in.count(1 + steps.length);
      for (Step step : steps) {
        if (step.slots.length == 0) {
          step.skipper.skip(in);
        } else if (!(slices && fetchSlice(step, in)) && !fetchValue(step, in)) {
          return false;
        }
      }
      return in.remaining() == 0;
    } catch (BadRecordException rejectedByTheCaller) {
      return false;
    }
  }

  private boolean fetchSlice(Step step, AvroInput in) throws BadRecordException {
    Utf8Slice slice = step.slice;
    if (slice == null) {
      return false;
    }
    int before = in.position;
    int start = in.skipSized();
    if (slice.set(in.bytes, start, in.position)
        && ByteSearch.isPrintable(in.bytes, start, in.position)) {
      mapper.set(step.slots[0], slice);
      return true;
    }
    in.position = before;
    return false;
  }

  private boolean fetchValue(Step step, AvroInput in) throws BadRecordException {
    Object value =
        step.numbers != null
            ? step.numbers.apply(in.readLong())
            : new AvroValueReader(in).readPart(step.field.schema(), 2);
    for (int slot : step.slots) {
      Object found =
          step.isEntered
              ? mapper
                  .mapping()
                  .fields()
                  .get(slot)
                  .in(Collections.singletonMap(step.field.name(), value))
              : value;
      if (found == FieldPath.MISSING) {
        return false;
      }
      mapper.set(slot, found);
    }
    return true;
  }
}
