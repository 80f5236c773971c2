package dev.ellzero.cli.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.sink.OutputTap;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class MonitorTest {
  private final Monitor monitor = Monitor.open(Values.listenAddress("0"), List.of(), line -> {});
  private final int port = URI.create(monitor.url()).getPort();

  @AfterEach
  void close() {
    monitor.close();
  }

  @Test
  void countersStartAtZeroAndWhatIsNotKnownHasNoSample() throws IOException {
    assertThat(get("/metrics"))
        .contains(
            "ellzero_reports_total{status=\"failed\"} 0\n",
            "ellzero_caveats_total{kind=\"trimmed\"} 0\n")
        .doesNotContain("age_seconds", "lag", "rejected_records");
  }

  @Test
  void aReportInPartsCountsOnceAndItsDataIsInNoLabel() throws IOException {
    for (int part = 1; part <= 3; part++) {
      monitor.report(
          report()
              .setPart(part)
              .setParts(3)
              .setCaveats(List.of(caveat("TRIMMED"), caveat("TRIMMED"), caveat("secret")))
              .build(),
          0);
    }
    assertThat(get("/metrics"))
        .contains(
            "{status=\"exact\"} 1\n",
            "{verdict=\"in_doubt\"} 1\n",
            "ellzero_entries_total 3\n",
            "{kind=\"trimmed\"} 1\n",
            "{kind=\"other\"} 1\n")
        .doesNotContain("secret");
  }

  @Test
  void whatARestartEmitsAgainIsNotCountedAgain() throws IOException {
    OutputTap first = monitor.tap("reports 0");
    first.restored(OptionalLong.of(40));
    first.report(report().build());
    first.snapshot(41);
    first.completed(41);
    first.report(report().build());
    first.snapshot(42);
    first.report(report().build());

    // Checkpoint 42 completed, but the subtask failed before it was told.
    OutputTap second = monitor.tap("reports 0");
    second.restored(OptionalLong.of(42));
    assertThat(get("/metrics")).contains("{status=\"exact\"} 3\n");
    second.report(report().build());
    assertThat(get("/metrics")).contains("{status=\"exact\"} 3\n");
    second.report(report().build());
    assertThat(get("/metrics")).contains("{status=\"exact\"} 4\n");
  }

  @Test
  void onlyGetAndHeadAreAnsweredAndOnlyByALoopbackName() throws IOException {
    assertThat(ask("POST /", "localhost")).startsWith("HTTP/1.1 405").contains("GET, HEAD");
    assertThat(ask("HEAD /", "[::1]:9")).startsWith("HTTP/1.1 200").endsWith("\r\n\r\n");
    assertThat(get("/other")).startsWith("HTTP/1.1 404");
    for (String host : List.of("site.example", "127.0.0.1.example:" + port, "localhost.example")) {
      assertThat(ask("GET /", host)).startsWith("HTTP/1.1 403").doesNotContain("<html");
    }
  }

  @Test
  void clientsThatAreStuckHoldUpNeitherReportsNorOtherClients() throws IOException {
    List<Socket> stuck = new ArrayList<>();
    try {
      for (int client = 0; client < 20; client++) {
        stuck.add(new Socket(InetAddress.getLoopbackAddress(), port));
        stuck.get(client).getOutputStream().write("GET / HT".getBytes(UTF_8));
      }
      monitor.report(report().build(), 0);
      assertThat(get("/")).contains("Some ids do not cancel");
    } finally {
      for (Socket socket : stuck) {
        socket.close();
      }
    }
  }

  @Test
  void aJobThatNeverStartsBecomesUnhealthy() {
    try (Prober prober = new Prober()) {
      assertThat(prober.latest(System.nanoTime() + Duration.ofMinutes(2).toNanos()).problems())
          .singleElement()
          .asString()
          .contains("starting");
    }
  }

  @Test
  void aBadAddressOrAPortInUseIsNamed() {
    assertThatThrownBy(() -> Monitor.open(Values.listenAddress("" + port), List.of(), line -> {}))
        .isInstanceOf(UsageException.class)
        .hasMessageStartingWith("--http: cannot listen on 127.0.0.1:" + port);
    for (String text : List.of("", "65536", ":80", "host", "::1:80", "http://host:80", "-1")) {
      assertThatThrownBy(() -> Values.listenAddress(text)).hasMessageContaining("expected a port");
    }
  }

  @Test
  void labelsAreEscaped() {
    assertThat(Series.text(Map.of(Series.of(Metric.SOURCE_STALLED).with("source", "a\\\"\n"), 1)))
        .endsWith("{source=\"a\\\\\\\"\\n\"} 1\n");
  }

  private static CaveatRecord caveat(String kind) {
    return new CaveatRecord(kind, "kafka:a", 1L, "secret");
  }

  private static ReportRecord.Builder report() {
    return ReportRecord.newBuilder()
        .setKey("secret")
        .setRevision(0)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(1)
        .setEstimatedSupport(1)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of(ReportSchemas.entry("secret", "1", null, false)));
  }

  private String get(String path) throws IOException {
    return ask("GET " + path, "127.0.0.1:" + port);
  }

  private String ask(String request, String host) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.setSoTimeout(60_000);
      socket
          .getOutputStream()
          .write(
              (request + " HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n\r\n")
                  .getBytes(UTF_8));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    }
  }
}
