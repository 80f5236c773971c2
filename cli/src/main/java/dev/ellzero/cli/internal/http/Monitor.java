package dev.ellzero.cli.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.http.ReadOnlyServer.Response;
import dev.ellzero.flink.internal.sink.OutputTap;
import dev.ellzero.formats.internal.report.LivePage;
import dev.ellzero.formats.internal.report.TerminalText;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Serves the live page, {@code /metrics} and {@code /health}. It is given the output as it comes,
 * and has a probe look at the job. A request reads only what those left here, so it is answered
 * even when the job is stuck.
 */
public final class Monitor implements AutoCloseable {
  private static final long NEVER = Long.MIN_VALUE;
  private static final String SHOWN = "shown=";

  private final ReadOnlyServer server;
  private final LivePage page;
  private final Prober prober = new Prober();
  private final Map<String, OutputCounts> counts = new ConcurrentHashMap<>();
  private final Map<Series, Long> zeros = OutputCounts.zeros();
  private final AtomicLong lastReportMillis = new AtomicLong(NEVER);
  private final long startNanos = System.nanoTime();

  private Monitor(ReadOnlyServer server, List<Metric> counters) {
    counters.forEach(counter -> zeros.put(Series.of(counter), 0L));
    this.server = server;
    this.page = new LivePage(!server.isOnLoopback());
  }

  /**
   * Starts listening, and says where.
   *
   * @param counters which counters, beyond those of reports, the caller knows to start at zero
   */
  public static Monitor open(
      InetSocketAddress address, List<Metric> counters, Consumer<String> say) {
    Monitor monitor = new Monitor(ReadOnlyServer.bind(address), counters);
    monitor.server.start(monitor::answer);
    say.accept("the live page is at " + monitor.url() + ", beside /metrics and /health");
    if (!monitor.server.isOnLoopback()) {
      say.accept(
          "warning: the page holds your data and has no login, and --http listens beyond loopback");
    }
    return monitor;
  }

  /** Returns the page's address. */
  public String url() {
    return server.url();
  }

  /** Calls a probe once a second from now on, on a thread of its own. */
  public void watch(Callable<Observation> probe) {
    prober.start(probe);
  }

  /** Takes a part of a report from a topic, and the time at which it was written. */
  public void report(ReportRecord part, long writtenMillis) {
    page.add(part);
    countsOf("topic").report(part);
    if (writtenMillis >= 0) {
      lastReportMillis.accumulateAndGet(writtenMillis, Math::max);
    }
  }

  /** Notes a rejected record from a topic. */
  public void rejected() {
    countsOf("topic").rejected();
  }

  /** Returns the tap for one subtask of a job in this process. */
  public OutputTap tap(String subtask) {
    OutputCounts own = countsOf(subtask);
    return new OutputTap() {
      @Override
      public void restored(OptionalLong checkpoint) {
        own.restored(checkpoint);
      }

      @Override
      public void report(ReportRecord report) {
        page.put(report);
        own.report(report);
        lastReportMillis.set(System.currentTimeMillis());
      }

      @Override
      public void rejected() {
        own.rejected();
      }

      @Override
      public void snapshot(long checkpoint) {
        own.snapshot(checkpoint);
      }

      @Override
      public void completed(long checkpoint) {
        own.completed(checkpoint);
      }
    };
  }

  private OutputCounts countsOf(String origin) {
    return counts.computeIfAbsent(origin, unused -> new OutputCounts());
  }

  private Response answer(URI uri) throws IOException {
    return switch (String.valueOf(uri.getPath())) {
      case "/" -> page(uri);
      case "/metrics" ->
          new Response(
              200,
              "text/plain; version=0.0.4",
              List.of(Series.text(observe().samples).getBytes(UTF_8)));
      case "/health" -> health();
      default -> Response.text(404, "There are /, /metrics and /health.");
    };
  }

  private Response page(URI uri) throws IOException {
    Observation now = observe();
    String query = uri.getQuery();
    String shown =
        query != null && query.startsWith(SHOWN) ? query.substring(SHOWN.length()) : null;
    return new Response(
        200,
        "text/html",
        page.render(new LivePage.Status(now.problems, now.doubts, now.facts), shown));
  }

  private Response health() {
    Observation now = observe();
    boolean healthy = now.problems.isEmpty();
    return Response.text(
        healthy ? 200 : 503,
        Stream.of(List.of(healthy ? "healthy" : "unhealthy"), now.problems, now.doubts, now.facts)
            .flatMap(List::stream)
            .map(TerminalText::safe)
            .collect(Collectors.joining("\n")));
  }

  private Observation observe() {
    Observation now = new Observation();
    long lastReport = lastReportMillis.get();
    if (lastReport != NEVER) {
      Duration age = Duration.ofMillis(System.currentTimeMillis() - lastReport);
      now.sample(Series.of(Metric.LAST_REPORT_AGE_SECONDS), age);
      now.fact("The newest report is " + Observation.spell(age) + " old.");
    }
    now.addAll(prober.latest());
    Map<Series, Long> sums = new HashMap<>(zeros);
    counts.values().forEach(own -> own.addTo(sums));
    sums.forEach(now.samples::putIfAbsent);
    long rejected = sums.getOrDefault(Series.of(Metric.REJECTED_RECORDS_TOTAL), 0L);
    if (rejected > 0) {
      now.doubt(
          String.format(Locale.ROOT, "Rejected records, which are in no report: %,d.", rejected));
    }
    now.sample(Series.of(Metric.HEALTHY), now.problems.isEmpty() ? 1 : 0);
    now.sample(Series.of(Metric.UPTIME_SECONDS), Duration.ofNanos(System.nanoTime() - startNanos));
    return now;
  }

  @Override
  public void close() {
    server.close();
    prober.close();
  }
}
