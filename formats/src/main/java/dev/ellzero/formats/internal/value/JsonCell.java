package dev.ellzero.formats.internal.value;

import dev.ellzero.formats.internal.update.BadRecordException;
import org.jspecify.annotations.Nullable;

/** Reads JSON that is held in a string, such as a CSV cell or the payload in a dump by kcat. */
public final class JsonCell {

  private JsonCell() {}

  /**
   * Returns the Map or List that text holds, or null if it is not exactly one JSON object or array
   * within the {@link InputLimits}.
   */
  public static @Nullable Object parse(String text) {
    String json = InputText.trim(text);
    if (!(json.startsWith("{") && json.endsWith("}"))
        && !(json.startsWith("[") && json.endsWith("]"))) {
      return null;
    }
    try {
      return JsonValueReader.read(json);
    } catch (BadRecordException notJson) {
      return null;
    }
  }
}
