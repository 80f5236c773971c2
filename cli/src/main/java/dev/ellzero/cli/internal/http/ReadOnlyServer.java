package dev.ellzero.cli.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.flink.util.concurrent.ExecutorThreadFactory;

/** The JDK's HTTP server, for GET and HEAD alone, with limits on what its clients can hold. */
final class ReadOnlyServer implements AutoCloseable {
  /** A request takes a thread until it is answered. Further connections are closed. */
  private static final int MAX_REQUESTS = 128;

  /** The server copies each write into a buffer that the connection then keeps. */
  private static final int WRITE_BYTES = 16 << 10;

  private static final Pattern LOOPBACK_NAME =
      Pattern.compile("(?i)localhost|127(\\.\\d{1,3}){3}|\\[::1]");

  /** An answer, whose body is the pieces one after the other, in UTF-8. */
  record Response(int status, String type, List<byte[]> pieces) {
    static Response text(int status, String text) {
      return new Response(status, "text/plain", List.of((text + "\n").getBytes(UTF_8)));
    }
  }

  /** Answers a GET. */
  @FunctionalInterface
  interface Pages {
    Response answer(URI uri) throws IOException;
  }

  private final HttpServer server;
  private final String host;
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0,
          MAX_REQUESTS,
          1,
          TimeUnit.MINUTES,
          new SynchronousQueue<>(),
          new ExecutorThreadFactory("ellzero-http", null));

  private ReadOnlyServer(HttpServer server, String host) {
    this.server = server;
    this.host = host;
  }

  /** Takes the port, or throws a {@link UsageException} that says why it cannot. */
  static ReadOnlyServer bind(InetSocketAddress asked) {
    // Without these limits, in seconds, a stuck client would keep its thread for ever. The JDK has
    // them only as properties, which it reads when its first server is made.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "10");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "60");
    String host = asked.getHostString();
    String failure = "--http: cannot listen on " + host + ":" + asked.getPort() + ": ";
    InetSocketAddress address = new InetSocketAddress(host, asked.getPort());
    if (address.isUnresolved()) {
      throw new UsageException(failure + "the host is unknown; name an address of this machine");
    }
    try {
      return new ReadOnlyServer(HttpServer.create(address, 0), host);
    } catch (IOException e) {
      throw new UsageException(
          failure + e.getMessage() + "; name a free port on this machine, or 0 for any");
    }
  }

  void start(Pages pages) {
    server.setExecutor(threads);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            send(exchange, answer(exchange, pages));
          }
        });
    server.start();
  }

  boolean isOnLoopback() {
    return server.getAddress().getAddress().isLoopbackAddress();
  }

  String url() {
    return "http://" + host + ":" + server.getAddress().getPort() + "/";
  }

  private Response answer(HttpExchange exchange, Pages pages) throws IOException {
    if (isOnLoopback()
        && !exchange.getRequestHeaders().getOrDefault("Host", List.of()).stream()
            .allMatch(this::isOwnName)) {
      return Response.text(403, "This server is on loopback; ask for it as " + url());
    }
    if (!List.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
      exchange.getResponseHeaders().set("Allow", "GET, HEAD");
      return Response.text(405, "This server is read-only.");
    }
    return pages.answer(exchange.getRequestURI());
  }

  /**
   * A web site can point its own name at 127.0.0.1, and then read from here through a visitor's
   * browser. Its name in the Host header gives it away. The port may differ, as through a tunnel.
   */
  private boolean isOwnName(String header) {
    String name = header.replaceFirst(":\\d+$", "");
    return name.equalsIgnoreCase(host) || LOOPBACK_NAME.matcher(name).matches();
  }

  private static void send(HttpExchange exchange, Response response) throws IOException {
    long length = response.pieces().stream().mapToLong(piece -> piece.length).sum();
    Headers headers = exchange.getResponseHeaders();
    headers.set("Content-Type", response.type() + "; charset=utf-8");
    headers.set("Cache-Control", "no-store");
    headers.set("X-Content-Type-Options", "nosniff");
    if (exchange.getRequestMethod().equals("HEAD")) {
      headers.set("Content-Length", Long.toString(length));
      exchange.sendResponseHeaders(response.status(), -1);
      return;
    }
    exchange.sendResponseHeaders(response.status(), length);
    for (byte[] piece : response.pieces()) {
      for (int from = 0; from < piece.length; from += WRITE_BYTES) {
        exchange.getResponseBody().write(piece, from, Math.min(WRITE_BYTES, piece.length - from));
      }
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
