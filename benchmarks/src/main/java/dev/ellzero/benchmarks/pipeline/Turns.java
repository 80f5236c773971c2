package dev.ellzero.benchmarks.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.flink.api.common.JobID;
import org.apache.flink.runtime.minicluster.MiniCluster;
import org.apache.flink.util.ExceptionUtils;

/**
 * The main class of a contender's JVM. It runs the job once for each line of its input, checks the
 * answer, and prints the measurement.
 */
final class Turns {
  /**
   * One run.
   *
   * @param limitMillis after this the job is given up, and the reply is null
   */
  record Turn(Contender contender, List<String> arguments, long limitMillis) {}

  /** Tells a reply from what the JVM itself may print. */
  static final String REPLY = "reply ";

  private static final Duration SETTLE_STEP = Duration.ofMillis(100);
  private static final int SETTLE_LOOKS = 50;

  private Turns() {}

  public static void main(String[] args) throws IOException {
    ObjectMapper json = new ObjectMapper();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      Turn turn = json.readValue(line, Turn.class);
      try {
        Progress.reset();
        // No run pays for the garbage of the one before.
        ManagementFactory.getMemoryMXBean().gc();
        Optional<Measurement> taken =
            turn.contender().job().isShipped() ? shipped(turn) : peer(turn);
        settle();
        System.out.println(REPLY + json.writeValueAsString(taken.orElse(null)));
      } catch (Exception e) {
        System.err.println(ExceptionUtils.stringifyException(e));
        System.exit(1);
      }
    }
    System.exit(0);
  }

  /** Waits for the compiler to fall idle, since it would take a core from the next contender. */
  static void settle() throws InterruptedException {
    for (int look = 0; look < SETTLE_LOOKS; look++) {
      long before = Stopwatch.cpuNanos();
      Thread.sleep(SETTLE_STEP.toMillis());
      if (Stopwatch.cpuNanos() - before < SETTLE_STEP.toNanos() / 4) {
        return;
      }
    }
  }

  private static Optional<Measurement> shipped(Turn turn) throws Exception {
    Load load = turn.contender().workload();
    Path output = Files.createTempFile("reports", ".jsonl");
    Optional<Measurement> taken;
    try (PrintStream out =
            new PrintStream(new BufferedOutputStream(Files.newOutputStream(output)), false, UTF_8);
        EmbeddedJob job = EmbeddedJob.start(turn.arguments(), out)) {
      taken =
          time(
              job.cluster(),
              job.id(),
              turn,
              () -> load instanceof Messages messages && lineCount(output) >= messages.windows());
    }
    if (taken.isPresent()) {
      try (Stream<String> lines = Files.lines(output)) {
        List<ReportRecord> reports =
            lines.map(line -> ReportJson.decode(line.getBytes(UTF_8))).toList();
        Answer.Sums.of(
                reports,
                load instanceof Messages messages ? messages.recordsInWindows() : load.records())
            .check(load);
      }
    }
    Files.delete(output);
    return taken;
  }

  private static long lineCount(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8).chars().filter(c -> c == '\n').count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Optional<Measurement> peer(Turn turn) throws Exception {
    try (PeerJob job = new PeerJob(turn.contender(), JobPlan.parse(turn.arguments()))) {
      JobID id = job.start();
      Optional<Measurement> taken = time(job.cluster(), id, turn, () -> true);
      if (taken.isPresent()) {
        job.answer(id).check(turn.contender().workload());
      }
      return taken;
    }
  }

  private static Optional<Measurement> time(
      MiniCluster cluster, JobID id, Turn turn, BooleanSupplier hasReported)
      throws ExecutionException, InterruptedException {
    return new Stopwatch(cluster, id, turn.contender(), hasReported)
        .time(Duration.ofMillis(turn.limitMillis()));
  }
}
