package dev.ellzero.formats.internal.source;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** A registry that serves the entries it is given, by path and query, or else by path. */
final class ScriptedRegistry implements AutoCloseable {
  final Map<String, Map<String, Object>> entries = new ConcurrentHashMap<>();

  /** The Authorization header of each request; empty where it had none. */
  final List<String> logins = new CopyOnWriteArrayList<>();

  /** The status of every answer, if it is not 0. */
  volatile int status;

  private final HttpServer server;

  ScriptedRegistry() throws IOException {
    this(HttpServer.create());
  }

  ScriptedRegistry(HttpServer server) throws IOException {
    this.server = server;
    server.bind(new InetSocketAddress("127.0.0.1", 0), 0);
    server.createContext("/", this::answer);
    server.start();
  }

  String url() {
    return (server instanceof HttpsServer ? "https" : "http")
        + "://127.0.0.1:"
        + server.getAddress().getPort();
  }

  /** Each reference is a subject's name, which is also its import path, at version 1. */
  void put(String path, String type, String schema, String... references) {
    entries.put(
        path,
        Map.of(
            "schemaType",
            type,
            "schema",
            schema,
            "references",
            Stream.of(references)
                .map(name -> Map.of("name", name, "subject", name, "version", 1))
                .toList()));
  }

  /** Returns the wire format's prefix, and after it the parts. */
  static byte[] framed(int id, byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(ByteBuffer.allocate(5).putInt(1, id).array());
    Stream.of(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  private void answer(HttpExchange exchange) throws IOException {
    logins.add(
        Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Authorization"), ""));
    URI uri = exchange.getRequestURI();
    Map<String, Object> entry = entries.getOrDefault(uri.toString(), entries.get(uri.getPath()));
    try (exchange) {
      exchange.getResponseHeaders().add("Connection", "close");
      exchange.sendResponseHeaders(status != 0 ? status : entry == null ? 404 : 200, 0);
      new ObjectMapper()
          .writeValue(
              exchange.getResponseBody(), entry == null ? Map.of("error_code", 40403) : entry);
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
