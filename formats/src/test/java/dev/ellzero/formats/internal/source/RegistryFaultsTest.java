package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Base64;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Scripts the answers that a real registry cannot be made to give on demand. */
class RegistryFaultsTest {
  private static final byte[] RECORD = {0, 0, 0, 0, 1, 84};
  private static final String PASSWORD = "s3cr:et";

  private final Deque<Integer> faults = new java.util.concurrent.ConcurrentLinkedDeque<>();
  private final AtomicInteger calls = new AtomicInteger();
  private HttpServer server;
  private String address;

  @BeforeEach
  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/", this::answer);
    server.start();
    address = "127.0.0.1:" + server.getAddress().getPort();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    calls.incrementAndGet();
    String login =
        "Basic " + Base64.getEncoder().encodeToString(("ann:" + PASSWORD).getBytes(UTF_8));
    String path = exchange.getRequestURI().getPath();
    Map<String, Object> body =
        switch (path) {
          case "/schemas/ids/1" ->
              Map.of(
                  "schema",
                  "{\"type\":\"record\",\"name\":\"R\",\"fields\":[{\"name\":\"order\",\"type\":\"Order\"}]}",
                  "references",
                  List.of(Map.of("name", "Order", "subject", "order", "version", 3)));
          case "/subjects/order/versions/3" ->
              Map.of(
                  "schema",
                  "{\"type\":\"record\",\"name\":\"Order\",\"fields\":[{\"name\":\"id\",\"type\":\"long\"}]}");
          case "/schemas/ids/2" -> Map.of("error_code", 40403);
          case "/schemas/ids/3" -> Map.of("schemaType", "THRIFT", "schema", "struct M {}");
          default -> Map.of("error_code", 404);
        };
    int status = body.containsKey("error_code") ? 404 : 200;
    status = login.equals(exchange.getRequestHeaders().getFirst("Authorization")) ? status : 401;
    try (exchange) {
      exchange.sendResponseHeaders(Objects.requireNonNullElse(faults.poll(), status), 0);
      exchange.getResponseBody().write(new ObjectMapper().writeValueAsBytes(body));
    }
  }

  private Outcome read(String path, String password, byte[]... values) throws InterruptedException {
    return Outcome.ofTopic(
        Stream.of(values).map(value -> Outcome.record(null, value)).toList(),
        "id=order.id",
        "registry=http://ann:" + password + "@" + address + path);
  }

  @Test
  void anOutageRejectsNothingAndSchemasAreFetchedOnce() throws InterruptedException {
    faults.addAll(List.of(503, 429));
    assertThat(read("/", PASSWORD, RECORD, RECORD, RECORD).clean())
        .containsExactly(entry("42", "3"));
    assertThat(calls).as("two failures, the schema and the one that it refers to").hasValue(4);
  }

  @Test
  void theWaitCanBeInterrupted() throws InterruptedException {
    faults.addAll(Collections.nCopies(1000, 500));
    CompletableFuture<Object> result = new CompletableFuture<>();
    Thread reader =
        new Thread(
            () -> {
              try {
                result.complete(read("", PASSWORD, RECORD));
              } catch (InterruptedException | RuntimeException e) {
                result.complete(e);
              }
            });
    reader.start();
    while (calls.get() < 2 && !result.isDone()) {
      Thread.sleep(10);
    }
    reader.interrupt();
    assertThat(result)
        .succeedsWithin(Duration.ofMinutes(1))
        .isInstanceOf(InterruptedException.class);
  }

  @Test
  void anUnusableSchemaRejectsOnlyItsRecords() throws InterruptedException {
    Outcome outcome =
        read("", PASSWORD, new byte[] {0, 0, 0, 0, 2, 84}, new byte[] {0, 0, 0, 0, 3, 84}, RECORD);
    assertThat(outcome.sums).containsOnlyKeys("42");
    assertThat(outcome.rejected.get(0))
        .contains("id 2", "does not have it")
        .doesNotContain(PASSWORD);
    assertThat(outcome.rejected.get(1)).contains("THRIFT");
  }

  @Test
  void aWrongPasswordOrPathStopsTheSourceAndShowsNoSecret() {
    assertThatThrownBy(() -> read("", "hunter2", RECORD))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContainingAll("kafka:t", "--registry-auth")
        .hasMessageNotContaining("hunter2");
    assertThatThrownBy(() -> read("/wrong", PASSWORD, RECORD))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContaining("check the URL")
        .hasMessageNotContaining(PASSWORD);
    assertThatThrownBy(() -> read("/a b", PASSWORD, RECORD))
        .isInstanceOf(UsageException.class)
        .hasMessageNotContaining(PASSWORD);
  }
}
