package dev.ellzero.benchmarks.pipeline;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;

/**
 * Answers a schema registry's look-ups by id, on loopback. Each reader asks once, so its speed does
 * not count.
 */
final class SchemaServer implements AutoCloseable {
  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

  SchemaServer() throws IOException {
    for (OrderFormat format : OrderFormat.values()) {
      server.createContext("/schemas/ids/" + format.schemaId, exchange -> answer(exchange, format));
    }
    server.start();
  }

  private static void answer(HttpExchange exchange, OrderFormat format) throws IOException {
    try (exchange) {
      byte[] body =
          new ObjectMapper()
              .writeValueAsBytes(Map.of("schemaType", format.name(), "schema", format.schema()));
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  String url() {
    return "http://localhost:" + server.getAddress().getPort();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
