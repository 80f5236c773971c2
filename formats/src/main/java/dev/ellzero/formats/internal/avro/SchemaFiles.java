package dev.ellzero.formats.internal.avro;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.registry.LenientSchemaParser;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;

/**
 * Reads the schemas of {@code --schema}. {@link #inline} replaces the option's paths with a JSON
 * array of the files' contents, which {@link #parse} then reads on any machine.
 */
public final class SchemaFiles {
  private SchemaFiles() {}

  public static Settings inline(Settings settings) {
    String given = settings.find(SourceOptions.SCHEMA).orElse("[").strip();
    if (given.startsWith("[")) {
      return settings;
    }
    List<String> texts = new ArrayList<>();
    if (given.startsWith("{")) {
      texts.add(given);
    } else {
      SourceOptions.list(settings, SourceOptions.SCHEMA).forEach(path -> texts.add(read(path)));
    }
    return settings.with(Map.of(SourceOptions.SCHEMA.name(), "[" + String.join(",", texts) + "]"));
  }

  private static String read(String path) {
    try {
      String text = Files.readString(Path.of(path)).replace("\ufeff", "");
      LenientSchemaParser.parse(text, new Schema.Parser());
      return text;
    } catch (IOException | InvalidPathException e) {
      throw new UsageException("--schema: cannot read the file " + path);
    } catch (BadRecordException e) {
      throw new UsageException("--schema " + path + ": " + e.getMessage());
    }
  }

  public static List<Schema> parse(Settings settings) {
    List<Schema> schemas = new ArrayList<>();
    if (settings.has(SourceOptions.SCHEMA)) {
      try {
        ObjectMapper json = new ObjectMapper().enable(JsonParser.Feature.ALLOW_COMMENTS);
        for (JsonNode schema : json.readTree(settings.get(SourceOptions.SCHEMA))) {
          schemas.add(LenientSchemaParser.parse(schema.toString(), new Schema.Parser()));
        }
      } catch (JsonProcessingException | BadRecordException e) {
        throw new UsageException(
            "--schema: " + MessageText.clip(String.valueOf(e.getMessage()), 300));
      }
    }
    requireDistinguishable(schemas);
    return schemas;
  }

  /** A record names its schema by fingerprint, so one fingerprint must have one meaning. */
  private static void requireDistinguishable(List<Schema> schemas) {
    Map<Long, Integer> firstWith = new HashMap<>();
    for (int i = 0; i < schemas.size(); i++) {
      Schema schema = schemas.get(i);
      Integer earlier = firstWith.putIfAbsent(SchemaNormalization.parsingFingerprint64(schema), i);
      String field =
          earlier == null ? null : LogicalTypeComparison.difference(schemas.get(earlier), schema);
      if (earlier != null && field != null) {
        throw new UsageException(
            "--schema: schemas "
                + (earlier + 1)
                + " and "
                + (i + 1)
                + " give "
                + MessageText.quote(field)
                + " different scales or logical types but share a fingerprint, so a record does"
                + " not show which one wrote it; give only the one that wrote this topic, or use a"
                + " registry");
      }
    }
  }
}
