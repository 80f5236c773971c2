package dev.ellzero.formats.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A client of a Confluent-compatible schema registry. While the registry is down, its methods wait
 * and try again until interrupted. If it refuses the client, they throw {@link BadSourceException}.
 */
public final class SchemaRegistry {
  private static final Pattern CONTEXT = Pattern.compile(":\\.[^:]*:");
  private static final long UNKNOWN_ID_NANOS = Duration.ofSeconds(10).toNanos();
  private static final int MAX_CACHED = 10_000;
  private static final int MAX_REFERENCE_DEPTH = 20;

  /** The result of looking up an id: a schema, or why there was none and when. */
  private record Lookup(@Nullable RegisteredSchema schema, String problem, long nanos) {}

  private final RegistryConnection connection;
  private final @Nullable String recordsSubject;
  private final Map<SchemaId, Lookup> cache = new HashMap<>();

  private SchemaRegistry(RegistryConnection connection, @Nullable String recordsSubject) {
    this.connection = connection;
    this.recordsSubject = recordsSubject;
  }

  /** Returns the registry of {@code --registry}, if there is one. */
  public static Optional<SchemaRegistry> from(Settings settings) {
    return settings.find(SourceOptions.REGISTRY).map(urls -> at(urls, settings));
  }

  /** Returns the registry at a list of URLs, with the credentials and stores of the settings. */
  public static SchemaRegistry at(String urls, Settings settings) {
    return new SchemaRegistry(new RegistryConnection(urls, settings), null);
  }

  /**
   * Returns a client for the records of one subject, such as {@code orders-value}. An id is unique
   * only within a context of the registry, and the subject tells the registry which is meant.
   */
  public SchemaRegistry forSubject(String subject) {
    return new SchemaRegistry(connection, subject);
  }

  /** Throws a UsageException if the credentials or the stores cannot be read. */
  public void validate() {
    connection.validate();
  }

  /** Returns the Avro schema with an id. */
  public Schema byId(int id) throws BadRecordException, InterruptedException {
    return schema(new SchemaId.Numeric(id)).avro();
  }

  synchronized RegisteredSchema schema(SchemaId id)
      throws BadRecordException, InterruptedException {
    Lookup answer = cache.get(id);
    if (answer == null
        || (answer.schema == null && System.nanoTime() - answer.nanos > UNKNOWN_ID_NANOS)) {
      if (cache.size() > MAX_CACHED) {
        cache.clear();
      }
      answer = lookUp(id);
      cache.put(id, answer);
    }
    if (answer.schema == null) {
      throw new BadRecordException(answer.problem);
    }
    return answer.schema;
  }

  private Lookup lookUp(SchemaId id) throws InterruptedException {
    String description = "the record's schema has " + id;
    try {
      JsonNode found =
          id instanceof SchemaId.Numeric numeric
              ? entryOf(numeric.id())
              : entryOf((SchemaId.Guid) id);
      if (found == null) {
        throw new BadRecordException("the registry at " + connection + " does not have it");
      }
      return new Lookup(withReferences(description, found), "", 0);
    } catch (BadRecordException e) {
      return new Lookup(null, description + ": " + e.getMessage(), System.nanoTime());
    }
  }

  private @Nullable JsonNode entryOf(int id) throws InterruptedException {
    if (id < 0) {
      return null;
    }
    String path = "/schemas/ids/" + id;
    if (recordsSubject != null) {
      RegistryAnswer answer = connection.get(path + "?subject=" + encoded(recordsSubject));
      // Under another naming strategy the subject is unknown or forbidden, and some registries
      // refuse the parameter. The id is then looked up without a subject.
      if (answer.status() / 100 != 4 || answer.status() == 401) {
        return answer.entry();
      }
    }
    return connection.get(path).entry();
  }

  private @Nullable JsonNode entryOf(SchemaId.Guid id)
      throws BadRecordException, InterruptedException {
    RegistryAnswer answer = connection.get("/schemas/guids/" + id.guid());
    if (answer.isUnknownPath()) {
      throw new BadRecordException(
          "the registry at "
              + connection
              + " does not look up GUIDs, which came with Confluent Platform 8; check the URL and"
              + " its path");
    }
    return answer.entry();
  }

  /** Returns a subject's newest schema, if it has one in Avro. */
  public Optional<Schema> latest(String subject) throws BadRecordException, InterruptedException {
    JsonNode found = connection.get(versions(subject) + "/latest").entry();
    return found == null || type(found) != RegisteredSchema.Type.AVRO
        ? Optional.empty()
        : Optional.of(withReferences("the newest schema of " + subject, found).avro());
  }

  /** Registers a schema under a subject, unless it is there already, and returns its id. */
  public int register(String subject, Schema schema) throws InterruptedException {
    String body = JsonNodeFactory.instance.objectNode().put("schema", schema.toString()).toString();
    JsonNode answer = connection.post(versions(subject), body).entry();
    if (answer == null || !answer.path("id").isInt()) {
      throw RegistryAnswer.failure(connection.toString(), "gave no id for the subject " + subject);
    }
    return answer.path("id").intValue();
  }

  private RegisteredSchema withReferences(String description, JsonNode entry)
      throws BadRecordException, InterruptedException {
    String text = text(entry);
    RegisteredSchema.Type type = type(entry);
    List<RegisteredSchema.Reference> references = new ArrayList<>();
    // JSON is read without its schema.
    if (type != RegisteredSchema.Type.JSON) {
      addReferences(entry, new HashSet<>(), 0, references);
    }
    return new RegisteredSchema(description, type, text, references);
  }

  private void addReferences(
      JsonNode entry, Set<String> seen, int depth, List<RegisteredSchema.Reference> into)
      throws BadRecordException, InterruptedException {
    for (JsonNode reference : entry.path("references")) {
      String name = reference.path("name").asText();
      String path =
          versions(referredSubject(entry, reference)) + "/" + reference.path("version").asInt();
      if (seen.add(path + " " + name)) {
        JsonNode referred = depth < MAX_REFERENCE_DEPTH ? versionAt(path) : null;
        if (referred == null) {
          throw new BadRecordException("it refers to " + path + ", which cannot be fetched");
        }
        addReferences(referred, seen, depth + 1, into);
        into.add(new RegisteredSchema.Reference(name, text(referred)));
      }
    }
  }

  /** A version that was soft-deleted is served only on request, and not by every registry. */
  private @Nullable JsonNode versionAt(String path) throws InterruptedException {
    JsonNode live = connection.get(path).entry();
    if (live != null) {
      return live;
    }
    RegistryAnswer deleted = connection.get(path + "?deleted=true");
    return deleted.status() / 100 == 4 && deleted.status() != 401 ? null : deleted.entry();
  }

  private String text(JsonNode entry) {
    String text = entry.path("schema").asText("");
    if (text.isEmpty()) {
      throw RegistryAnswer.failure(
          connection.toString(), "gave an answer with no schema; check the URL's path");
    }
    return text;
  }

  private static RegisteredSchema.Type type(JsonNode entry) throws BadRecordException {
    String type = entry.path("schemaType").asText("AVRO");
    try {
      return RegisteredSchema.Type.valueOf(type);
    } catch (IllegalArgumentException e) {
      throw new BadRecordException(
          "it is " + MessageText.quote(type) + ", and only Avro, Protobuf and JSON can be read");
    }
  }

  private static String versions(String subject) {
    return "/subjects/" + encoded(subject) + "/versions";
  }

  private static String encoded(String subject) {
    return URLEncoder.encode(subject, UTF_8).replace("+", "%20");
  }

  /** Returns the subject of a reference, which is in its referrer's context unless it names one. */
  private static String referredSubject(JsonNode entry, JsonNode reference) {
    String subject = reference.path("subject").asText();
    Matcher context = CONTEXT.matcher(entry.path("subject").asText());
    return context.lookingAt() && !CONTEXT.matcher(subject).lookingAt()
        ? context.group() + subject
        : subject;
  }

  @Override
  public String toString() {
    return connection.toString();
  }
}
