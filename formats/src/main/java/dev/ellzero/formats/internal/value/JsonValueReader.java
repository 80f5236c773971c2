package dev.ellzero.formats.internal.value;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads one JSON document into values, with numbers exact and every limit applied. */
public final class JsonValueReader {
  public static final JsonFactory FACTORY =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(InputLimits.DEPTH)
                  .maxNumberLength(InputLimits.NUMBER_DIGITS)
                  .maxNameLength(4096)
                  .build())
          .build();

  private interface Document {
    JsonParser open() throws IOException;
  }

  private final JsonParser parser;
  private int values;

  public JsonValueReader(JsonParser parser) {
    this.parser = parser;
  }

  public static @Nullable Object read(byte[] bytes, int offset, int length)
      throws BadRecordException {
    return read(() -> FACTORY.createParser(bytes, offset, length));
  }

  /** Keeps an unpaired surrogate, which encoding the text would turn into a question mark. */
  static @Nullable Object read(String json) throws BadRecordException {
    return read(() -> FACTORY.createParser(json));
  }

  private static @Nullable Object read(Document document) throws BadRecordException {
    try (JsonParser parser = document.open()) {
      if (parser.nextToken() == null) {
        throw new BadRecordException("the record is empty");
      }
      Object value = new JsonValueReader(parser).value();
      if (parser.nextToken() != null) {
        throw new BadRecordException("more follows the JSON document; a record holds just one");
      }
      return value;
    } catch (JsonProcessingException e) {
      String cause = String.valueOf(e.getOriginalMessage());
      if (cause.contains("nesting depth")) {
        throw new BadRecordException(InputLimits.TOO_DEEP);
      }
      // What follows these marks is advice to a programmer who uses Jackson.
      cause = cause.replaceFirst("(?s)( \\(start marker| \\(for |: enable `|, from `).*", "");
      throw new BadRecordException("not valid JSON: " + MessageText.clip(cause, 200));
    } catch (IOException e) {
      throw new BadRecordException("not valid JSON: the bytes are not text");
    }
  }

  /** Reads the value that starts at the parser's current token. */
  public @Nullable Object value() throws IOException, BadRecordException {
    if (++values > InputLimits.VALUES) {
      throw new BadRecordException(InputLimits.TOO_MANY);
    }
    return switch (parser.currentToken()) {
      case VALUE_STRING -> parser.getText();
      case VALUE_NUMBER_INT ->
          parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
              ? decimal()
              : (Object) parser.getLongValue();
      case VALUE_NUMBER_FLOAT -> decimal();
      case VALUE_TRUE -> true;
      case VALUE_FALSE -> false;
      case START_OBJECT -> object();
      case START_ARRAY -> array();
      default -> null;
    };
  }

  private BigDecimal decimal() throws IOException, BadRecordException {
    try {
      return Decimals.bounded(parser.getDecimalValue());
    } catch (NumberFormatException e) {
      throw new BadRecordException(Decimals.TOO_LONG);
    }
  }

  private Map<String, @Nullable Object> object() throws IOException, BadRecordException {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      if (members.containsKey(name)) {
        throw new BadRecordException("the field " + MessageText.quote(name) + " appears twice");
      }
      parser.nextToken();
      members.put(name, value());
    }
    return members;
  }

  private List<@Nullable Object> array() throws IOException, BadRecordException {
    List<@Nullable Object> items = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      items.add(value());
    }
    return items;
  }
}
