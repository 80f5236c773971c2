package dev.ellzero.formats.internal.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.JsonValueReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The fast path for a JSON object: reads the mapped members and skips the others. On anything
 * unusual, errors included, it gives up, and the caller falls back to {@link JsonValueReader}.
 */
final class JsonProjection {
  /** A member's name, the slot that it fills, and the rest of the path if it goes deeper. */
  private record Target(String name, int slot, @Nullable String rest) {}

  private final Target[] targets;
  private final long allSlots;
  private final boolean usable;

  JsonProjection(FieldMapping mapping) {
    List<Target> list = new ArrayList<>();
    long slots = 0;
    for (int slot = 0; slot < mapping.fields().size(); slot++) {
      Field field = mapping.fields().get(slot);
      if (field.origin() == Field.Origin.RECORD) {
        String path = field.path();
        int dot = path.indexOf('.');
        // Jackson interns names, so that equal ones compare at once.
        list.add(new Target(path.intern(), slot, null));
        if (dot > 0) {
          list.add(new Target(path.substring(0, dot).intern(), slot, path.substring(dot + 1)));
        }
        slots |= 1L << slot;
      }
    }
    targets = list.toArray(new Target[0]);
    allSlots = slots;
    usable = !mapping.readsWholeRecord() && mapping.fields().size() <= Long.SIZE;
  }

  /** Returns whether the document is valid and gave each slot exactly one value. */
  boolean read(byte[] bytes, int offset, int length, @Nullable Object[] slots)
      throws BadRecordException {
    if (!usable) {
      return false;
    }
    try (JsonParser parser = JsonValueReader.FACTORY.createParser(bytes, offset, length)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        return false;
      }
      JsonValueReader json = new JsonValueReader(parser);
      long filled = 0;
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        parser.nextToken();
        Object value = FieldPath.MISSING;
        for (Target target : targets) {
          if (target.name.equals(name)) {
            value = value == FieldPath.MISSING ? json.value() : value;
            Object found = target.rest == null ? value : FieldPath.find(value, target.rest);
            if (found == FieldPath.MISSING || (filled & 1L << target.slot) != 0) {
              return false;
            }
            slots[target.slot] = found;
            filled |= 1L << target.slot;
          }
        }
        parser.skipChildren();
      }
      return filled == allSlots && parser.nextToken() == null;
    } catch (IOException e) {
      return false;
    }
  }
}
