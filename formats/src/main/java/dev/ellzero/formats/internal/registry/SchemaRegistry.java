package dev.ellzero.formats.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.formats.internal.options.Secrets;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.Serializable;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A client of a Confluent-compatible schema registry. While the registry is down, its methods wait
 * and try again until interrupted. If it refuses the client, they throw {@link BadSourceException}.
 */
public final class SchemaRegistry implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(SchemaRegistry.class);
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
  private static final Pattern USER_INFO = Pattern.compile("(?is)(https?://)(.*)@([^@]*)");
  private static final Pattern CONTEXT = Pattern.compile(":\\.[^:]*:");
  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final long MAX_PAUSE_MILLIS = 5_000;
  private static final long UNKNOWN_ID_NANOS = Duration.ofSeconds(10).toNanos();
  private static final int MAX_CACHED = 10_000;
  private static final int MAX_REFERENCE_DEPTH = 20;

  /**
   * The result of looking up an id: an Avro schema, a problem, or neither if the schema is JSON.
   */
  private record CachedSchema(@Nullable Schema avro, @Nullable String problem, long nanos) {}

  private final String url;
  private final @Nullable String credentials;
  private final @Nullable String recordsSubject;
  private transient @Nullable HttpClient client;
  private transient @Nullable Map<Integer, CachedSchema> cache;

  private SchemaRegistry(
      String url, @Nullable String credentials, @Nullable String recordsSubject) {
    this.url = url;
    this.credentials = credentials;
    this.recordsSubject = recordsSubject;
  }

  /** Returns the registry of {@code --registry}, if there is one. */
  public static Optional<SchemaRegistry> from(Settings settings) {
    return settings
        .find(SourceOptions.REGISTRY)
        .map(url -> at(url, settings.find(SourceOptions.REGISTRY_AUTH).orElse(null)));
  }

  /** Returns a registry. The credentials are USER:PASSWORD, or env:NAME or file:PATH for that. */
  public static SchemaRegistry at(String url, @Nullable String credentials) {
    Matcher inUrl = USER_INFO.matcher(url);
    String bare = inUrl.matches() ? inUrl.group(1) + inUrl.group(3) : url;
    try {
      URI uri = new URI(bare);
      if (!bare.matches("(?i)https?://[^?#]*") || uri.getHost() == null) {
        throw new URISyntaxException("", "not a registry's address");
      }
      return new SchemaRegistry(
          bare.replaceFirst("/+$", ""),
          credentials == null && inUrl.matches()
              ? java.net.URLDecoder.decode(inUrl.group(2).replace("+", "%2B"), UTF_8)
              : credentials,
          null);
    } catch (URISyntaxException | IllegalArgumentException e) {
      // The text is not shown, as it may hold a password.
      throw new UsageException(
          "the registry's address is not valid; expected a URL such as http://localhost:8081");
    }
  }

  /**
   * Returns a client for the records of one subject, such as {@code orders-value}. An id is unique
   * only within a context of the registry, and the subject tells the registry which is meant.
   */
  public SchemaRegistry forSubject(String subject) {
    return new SchemaRegistry(url, credentials, subject);
  }

  public void validate() {
    authorization();
  }

  /** Returns the Avro schema with an id. */
  public Schema byId(int id) throws BadRecordException, InterruptedException {
    Schema schema = avroOrJson(id);
    if (schema == null) {
      throw new BadRecordException("the schema with id " + id + " is a JSON schema, not Avro");
    }
    return schema;
  }

  /** Returns the Avro schema with an id, or null if its records are JSON. */
  public synchronized @Nullable Schema avroOrJson(int id)
      throws BadRecordException, InterruptedException {
    if (cache == null || cache.size() > MAX_CACHED) {
      cache = new HashMap<>();
    }
    CachedSchema answer = cache.get(id);
    if (answer == null
        || (answer.problem != null && System.nanoTime() - answer.nanos > UNKNOWN_ID_NANOS)) {
      answer = lookUp(id);
      cache.put(id, answer);
    }
    if (answer.problem != null) {
      throw new BadRecordException(answer.problem);
    }
    return answer.avro;
  }

  private CachedSchema lookUp(int id) throws InterruptedException {
    try {
      JsonNode found = id < 0 ? null : entryOf(id);
      if (found == null) {
        throw new BadRecordException("the registry at " + url + " does not have it");
      }
      return new CachedSchema(parse(found, new Schema.Parser(), new HashSet<>(), 0), null, 0);
    } catch (BadRecordException e) {
      return new CachedSchema(
          null, "the record's schema has id " + id + ": " + e.getMessage(), System.nanoTime());
    }
  }

  private @Nullable JsonNode entryOf(int id) throws InterruptedException {
    String path = "/schemas/ids/" + id;
    if (recordsSubject != null) {
      HttpResponse<String> response = send(path + "?subject=" + encoded(recordsSubject), null);
      // Under another naming strategy the subject is unknown or forbidden, and some registries
      // refuse the parameter. The id is then looked up without a subject.
      if (response.statusCode() / 100 != 4 || response.statusCode() == 401) {
        return interpret(response.statusCode(), response.body());
      }
    }
    return call(path, null);
  }

  /** Returns a subject's newest schema, if it has one in Avro. */
  public Optional<Schema> latest(String subject) throws BadRecordException, InterruptedException {
    JsonNode found = call(versions(subject) + "/latest", null);
    return Optional.ofNullable(
        found == null ? null : parse(found, new Schema.Parser(), new HashSet<>(), 0));
  }

  /** Registers a schema under a subject, unless it is there already, and returns its id. */
  public int register(String subject, Schema schema) throws InterruptedException {
    JsonNode answer =
        call(
            versions(subject), JSON.createObjectNode().put("schema", schema.toString()).toString());
    if (answer == null || !answer.path("id").isInt()) {
      throw failure("gave no id for the subject " + subject);
    }
    return answer.path("id").intValue();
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

  private @Nullable Schema parse(JsonNode entry, Schema.Parser parser, Set<String> seen, int depth)
      throws BadRecordException, InterruptedException {
    String type = entry.path("schemaType").asText("AVRO");
    String text = entry.path("schema").asText("");
    if (text.isEmpty()) {
      throw failure("gave an answer with no schema; check the URL's path");
    }
    if (type.equals("JSON")) {
      return null;
    }
    if (!type.equals("AVRO")) {
      throw new BadRecordException(
          "it is " + MessageText.quote(type) + ", and only Avro and JSON can be read");
    }
    for (JsonNode reference : entry.path("references")) {
      String path =
          versions(referredSubject(entry, reference)) + "/" + reference.path("version").asInt();
      if (seen.add(path)) {
        JsonNode referred = depth < MAX_REFERENCE_DEPTH ? call(path, null) : null;
        if (referred == null) {
          throw new BadRecordException("it refers to " + path + ", which cannot be fetched");
        }
        parse(referred, parser, seen, depth + 1);
      }
    }
    return LenientSchemaParser.parse(text, parser);
  }

  /** Returns the answer, or null if the registry says that it has no such thing. */
  private @Nullable JsonNode call(String path, @Nullable String post) throws InterruptedException {
    HttpResponse<String> response = send(path, post);
    return interpret(response.statusCode(), response.body());
  }

  /** Sends a request, and retries with backoff after a timeout, a 5xx, a 408 or a 429. */
  private HttpResponse<String> send(String path, @Nullable String post)
      throws InterruptedException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url + path))
            .header("Accept", MEDIA_TYPE + ", application/json");
    authorization().ifPresent(value -> request.header("Authorization", value));
    if (post != null) {
      request.header("Content-Type", MEDIA_TYPE).POST(HttpRequest.BodyPublishers.ofString(post));
    }
    for (long pause = 100; ; pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
      String outage;
      CompletableFuture<HttpResponse<String>> pending =
          client().sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
      try {
        // The request's own timeout would not cover a body that stalls.
        HttpResponse<String> response = pending.get(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        int status = response.statusCode();
        if (status < 500 && status != 408 && status != 429) {
          return response;
        }
        outage = "status " + status;
      } catch (ExecutionException | java.util.concurrent.TimeoutException e) {
        requireTrust(e);
        outage = Objects.requireNonNullElse(e.getCause(), e).getClass().getSimpleName();
      } finally {
        pending.cancel(true);
      }
      LOG.warn("The schema registry at {} is not answering ({}); waiting for it", url, outage);
      Thread.sleep(pause);
    }
  }

  private void requireTrust(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof CertificateException) {
        throw failure(
            "has a certificate that is not trusted; name a trust store with -Djavax.net.ssl.trustStore");
      }
    }
  }

  private @Nullable JsonNode interpret(int status, String body) {
    if (status == 401 || status == 403) {
      throw failure(
          (credentials == null ? "asks for credentials" : "refused the credentials")
              + " (status "
              + status
              + "); set --registry-auth");
    }
    JsonNode answer;
    try {
      answer = JSON.readTree(body);
    } catch (JsonProcessingException e) {
      answer = JSON.missingNode();
    }
    if (status / 100 == 2 && answer.isObject()) {
      return answer;
    }
    // A registry's own "not found" has a code from 40401. A bare 404 comes from a wrong path.
    if (status == 404 && answer.path("error_code").asInt() / 100 == 404) {
      return null;
    }
    if (status == 409 || status == 422) {
      throw failure(
          "refused the schema: " + MessageText.clip(answer.path("message").asText(), 300));
    }
    throw failure(
        "did not answer as a registry does (status " + status + "); check the URL and its path");
  }

  private Optional<String> authorization() {
    if (credentials == null) {
      return Optional.empty();
    }
    String pair = Secrets.resolve(SourceOptions.REGISTRY_AUTH.toString(), credentials);
    if (!pair.contains(":")) {
      throw new UsageException("--registry-auth is not valid; expected USER:PASSWORD");
    }
    return Optional.of("Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8)));
  }

  private synchronized HttpClient client() {
    if (client == null) {
      client =
          HttpClient.newBuilder()
              .version(HttpClient.Version.HTTP_1_1)
              .connectTimeout(TIMEOUT)
              .build();
    }
    return client;
  }

  private BadSourceException failure(String what) {
    return new BadSourceException("the schema registry at " + url + " " + what);
  }

  @Override
  public String toString() {
    return url;
  }
}
