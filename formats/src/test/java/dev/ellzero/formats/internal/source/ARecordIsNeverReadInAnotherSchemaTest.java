package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ARecordIsNeverReadInAnotherSchemaTest {
  /** Schema id 1, then the longs 100 and 3. */
  private static final byte[] RECORD = {0, 0, 0, 0, 1, (byte) 0xc8, 1, 6};

  private final Map<String, Map<String, ?>> answers = new ConcurrentHashMap<>();
  private volatile int statusOfOthers = 404;
  private HttpServer server;
  private String registry;

  @BeforeEach
  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/", this::answer);
    server.start();
    registry = "registry=http://127.0.0.1:" + server.getAddress().getPort();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    Map<String, ?> body = answers.get(exchange.getRequestURI().toString());
    try (exchange) {
      exchange.sendResponseHeaders(body == null ? statusOfOthers : 200, 0);
      exchange
          .getResponseBody()
          .write(
              new ObjectMapper()
                  .writeValueAsBytes(
                      body == null ? Map.of("error_code", 100 * statusOfOthers + 3) : body));
    }
  }

  private static String record(String name, String fields) {
    return ("{'type':'record','name':'" + name + "','fields':[" + fields + "]}").replace('\'', '"');
  }

  private static Map<String, ?> longs(String first, String second) {
    return Map.of(
        "schema",
        record(
            "Pair",
            "{'name':'%s','type':'long'},{'name':'%s','type':'long'}".formatted(first, second)));
  }

  @Test
  void keysAndValuesAreLookedUpUnderTheirOwnSubjects() throws InterruptedException {
    answers.put("/schemas/ids/1", longs("id", "amount"));
    answers.put("/schemas/ids/1?subject=t-value", longs("amount", "items"));
    answers.put("/schemas/ids/1?subject=t-key", longs("shop", "id"));

    assertThat(
            Outcome.ofTopic(
                    List.of(Outcome.record(RECORD, RECORD)),
                    "id=kafka:key.id",
                    "value=amount",
                    registry)
                .clean())
        .containsExactly(entry("3", "100"));
  }

  @ParameterizedTest
  @ValueSource(ints = {400, 403, 404, 422})
  void aRegistryThatDoesNotTakeTheSubjectIsAskedForTheIdAlone(int status)
      throws InterruptedException {
    statusOfOthers = status;
    answers.put("/schemas/ids/1", longs("amount", "id"));

    assertThat(Outcome.ofValue(RECORD, "id=id", "value=amount", registry).clean())
        .containsExactly(entry("3", "100"));
  }

  @Test
  void aReferenceIsFetchedFromTheContextOfItsReferrer() throws InterruptedException {
    answers.put(
        "/schemas/ids/1?subject=t-value",
        Map.of(
            "subject", ":.eu:t-value",
            "schema", record("Order", "{'name':'pair','type':'Pair'}"),
            "references", List.of(Map.of("name", "Pair", "subject", "pair", "version", 1))));
    answers.put("/subjects/pair/versions/1", longs("id", "amount"));
    answers.put("/subjects/%3A.eu%3Apair/versions/1", longs("amount", "id"));

    assertThat(Outcome.ofValue(RECORD, "id=pair.id", "value=pair.amount", registry).clean())
        .containsExactly(entry("3", "100"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "{'type':'bytes','logicalType':'decimal','scale':2} | {'type':'bytes','logicalType':'decimal','scale':4}",
        "{'type':'bytes','logicalType':'decimal'} | 'bytes'",
        "{'type':'long','logicalType':'timestamp-millis'} | {'type':'long','logicalType':'timestamp-micros'}",
        "{'type':'long','connect.name':'io.debezium.time.Timestamp'} | 'long'",
        "{'type':'fixed','name':'F','size':16,'logicalType':'uuid'} | {'type':'fixed','name':'F','size':16}"
      })
  void schemasWithOneFingerprintAndTwoMeaningsAreRefused(String one, String other) {
    for (String around :
        List.of("%s", "['null',{'type':'array','items':{'type':'map','values':%s}}]")) {
      String fields = "{'name':'next','type':['null','R']},{'name':'n','type':" + around + "}";
      String pair =
          "schema=["
              + record("R", fields.formatted(one))
              + ","
              + record("R", fields.formatted(other))
              + "]";

      assertThatThrownBy(() -> Outcome.ofTopic(List.of(), "id=n", pair))
          .isInstanceOf(UsageException.class)
          .hasMessageContainingAll("schemas 1 and 2", "R.n", "fingerprint");
    }
  }

  @Test
  void schemasThatDifferInNothingThatIsReadAreAccepted() throws InterruptedException {
    String field =
        "{'name':'n','doc':'%s','type':{'type':'bytes','logicalType':'decimal','precision':%d,'scale':2}}";
    String older = record("R", field.formatted("old", 9));
    String newer = record("R", field.formatted("new", 18));
    byte[] value =
        ByteBuffer.allocate(13)
            .order(ByteOrder.LITTLE_ENDIAN)
            .put(new byte[] {(byte) 0xc3, 1})
            .putLong(SchemaNormalization.parsingFingerprint64(new Schema.Parser().parse(older)))
            .put(new byte[] {4, 4, (byte) 0xe2})
            .array();

    assertThat(Outcome.ofValue(value, "id=n", "schema=[" + older + "," + newer + "]").clean())
        .containsOnlyKeys("12.5");
  }
}
