package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.avro.Schema;

/** A real Apicurio registry, behind a loopback proxy that asks for a password and can go down. */
final class GuardedRegistry implements AutoCloseable {
  static final String LOGIN = "auditor:correct-horse";
  private static final String API = "/apis/ccompat/v6";
  private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";

  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Process process;
  private final String direct;
  private final HttpServer proxy;
  private final AtomicInteger dropped = new AtomicInteger();
  private volatile boolean down;

  GuardedRegistry() throws IOException {
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    direct = "http://127.0.0.1:" + port;
    proxy = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    proxy.createContext("/", this::forward);
    proxy.start();
    // The slow profile unpacks it.
    Path jar = Path.of("target/apicurio/apicurio-registry-app-2.3.1.Final-runner.jar");
    assertThat(jar).as("run with -Pslow").exists();
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1",
                "-Dquarkus.http.host=127.0.0.1",
                "-Dquarkus.http.port=" + port,
                "-jar",
                jar.toString())
            .redirectErrorStream(true)
            .redirectOutput(Path.of("target/apicurio.log").toFile())
            .start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
    TestKafka.patiently()
        .ignoreExceptions()
        .until(() -> call("GET", API + "/subjects", new byte[0]).statusCode() == 200);
  }

  /** Returns the URL for the product. */
  String url() {
    return "http://127.0.0.1:" + proxy.getAddress().getPort() + API;
  }

  /** While down, the proxy drops each connection without an answer. */
  void setDown(boolean isDown) {
    down = isDown;
  }

  int droppedCalls() {
    return dropped.get();
  }

  int register(String subject, String type, String schema) throws Exception {
    ObjectMapper json = new ObjectMapper();
    HttpResponse<byte[]> answer =
        call(
            "POST",
            API + "/subjects/" + subject + "/versions",
            json.writeValueAsBytes(Map.of("schema", schema, "schemaType", type)));
    assertThat(answer.statusCode()).as(new String(answer.body(), UTF_8)).isEqualTo(200);
    return json.readTree(answer.body()).get("id").intValue();
  }

  Schema schema(int id) throws Exception {
    byte[] answer = call("GET", API + "/schemas/ids/" + id, new byte[0]).body();
    return new Schema.Parser().parse(new ObjectMapper().readTree(answer).get("schema").asText());
  }

  private HttpResponse<byte[]> call(String method, String path, byte[] body)
      throws IOException, InterruptedException {
    return client.send(
        HttpRequest.newBuilder(URI.create(direct + path))
            .header("Content-Type", MEDIA_TYPE)
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
            .build(),
        HttpResponse.BodyHandlers.ofByteArray());
  }

  private void forward(HttpExchange exchange) throws IOException {
    String expected = "Basic " + Base64.getEncoder().encodeToString(LOGIN.getBytes(UTF_8));
    try (exchange) {
      if (down) {
        dropped.incrementAndGet();
      } else if (!expected.equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
        exchange.sendResponseHeaders(401, -1);
      } else {
        HttpResponse<byte[]> answer =
            call(
                exchange.getRequestMethod(),
                exchange.getRequestURI().toString(),
                exchange.getRequestBody().readAllBytes());
        exchange.sendResponseHeaders(answer.statusCode(), 0);
        exchange.getResponseBody().write(answer.body());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    proxy.stop(0);
    process.destroyForcibly().onExit().join();
  }
}
