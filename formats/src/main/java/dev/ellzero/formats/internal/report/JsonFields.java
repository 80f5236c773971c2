package dev.ellzero.formats.internal.report;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The fields of a JSON object. One that is missing or wrong is an IllegalArgumentException. */
final class JsonFields {
  private static final ObjectReader READER =
      JsonMapper.builder()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build()
          .reader();

  /** Far more digits than any sum has; a huge exponent would otherwise fill the heap. */
  private static final int MAX_SCALE = 100;

  private final JsonNode object;

  private JsonFields(JsonNode object) {
    this.object = object;
  }

  static JsonFields parse(byte[] bytes) {
    try {
      return new JsonFields(READER.readTree(bytes));
    } catch (IOException | NumberFormatException e) {
      throw new IllegalArgumentException("it is not valid JSON", e);
    }
  }

  boolean has(String name) {
    return object.hasNonNull(name);
  }

  String text(String name) {
    return field(name, JsonNode::isTextual).textValue();
  }

  @Nullable String textIfSet(String name) {
    return has(name) ? text(name) : null;
  }

  boolean flag(String name) {
    return has(name) && field(name, JsonNode::isBoolean).booleanValue();
  }

  int integer(String name) {
    return field(name, JsonNode::isInt).intValue();
  }

  long whole(String name) {
    return field(name, value -> value.isInt() || value.isLong()).longValue();
  }

  String decimal(String name) {
    Predicate<JsonNode> fits =
        value -> value.isNumber() && Math.abs((long) value.decimalValue().scale()) <= MAX_SCALE;
    return field(name, fits).decimalValue().toPlainString();
  }

  @Nullable String decimalIfSet(String name) {
    return has(name) ? decimal(name) : null;
  }

  @Nullable Instant timeIfSet(String name) {
    try {
      return has(name) ? Instant.parse(text(name)) : null;
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException("its \"" + name + "\" is not a time", e);
    }
  }

  JsonFields object(String name) {
    return new JsonFields(field(name, JsonNode::isObject));
  }

  List<JsonFields> objects(String name) {
    List<JsonFields> objects = new ArrayList<>();
    field(name, JsonNode::isArray).forEach(item -> objects.add(new JsonFields(item)));
    return objects;
  }

  List<JsonFields> objectsIfSet(String name) {
    return has(name) ? objects(name) : List.of();
  }

  private JsonNode field(String name, Predicate<JsonNode> fits) {
    JsonNode value = object.path(name);
    if (!fits.test(value)) {
      throw new IllegalArgumentException(
          "its \"" + name + "\" is " + (value.isMissingNode() ? "missing" : "not valid"));
    }
    return value;
  }
}
