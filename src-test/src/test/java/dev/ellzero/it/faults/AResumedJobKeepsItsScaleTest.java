package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.SavedState;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The topic's subject has no schema when the job first runs, and has one when it runs again. */
@Tag("slow")
class AResumedJobKeepsItsScaleTest {
  private static final String RELEASED = "src/test/resources/savepoint-v1";
  private static final String SCHEMA =
      """
      {"type":"record","name":"Payment","fields":[{"name":"amount",
       "type":{"type":"bytes","logicalType":"decimal","precision":38,"scale":%d}}]}""";

  private final TestKafka kafka = TestKafka.shared();
  private final ExactSum truth = new ExactSum();
  private final String name = TestKafka.unique("scale");
  private volatile Integer registeredScale;
  private HttpServer registry;
  private String topic;
  @TempDir private Path folder;

  @BeforeEach
  void start() throws Exception {
    topic = kafka.topic("payments", 2);
    registry = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    registry.createContext("/subjects/" + topic + "-value/versions/latest", this::latest);
    registry.start();
  }

  @AfterEach
  void stop() {
    registry.stop(0);
  }

  private void latest(HttpExchange exchange) throws IOException {
    Integer scale = registeredScale;
    try (exchange) {
      exchange.sendResponseHeaders(scale == null ? 404 : 200, 0);
      Map<String, ?> body =
          scale == null ? Map.of("error_code", 40401) : Map.of("schema", SCHEMA.formatted(scale));
      exchange.getResponseBody().write(new ObjectMapper().writeValueAsString(body).getBytes(UTF_8));
    }
  }

  private List<String> options(String more, Object... values) {
    List<String> options =
        Run.words(
            "--plus kafka:%s --id id --value amount --bootstrap-servers %s --name %s"
                + " --registry http://127.0.0.1:%s --output kafka:%s --capacity 10",
            topic, kafka.bootstrapServers(), name, registry.getAddress().getPort(), name);
    options.addAll(Run.words(more, values));
    return options;
  }

  private List<String> live(String more, Object... values) {
    return options("--report-every 200ms --checkpoint-every 200ms --no-requests " + more, values);
  }

  private void send(int partition, String amount) {
    kafka.send(topic, partition, "{\"id\":\"a\",\"amount\":" + amount + "}");
    kafka.flush();
    truth.add(null, "a", amount, Instant.EPOCH);
  }

  private void awaitTheTruth() {
    kafka.awaitReports(
        name,
        reports ->
            !reports.isEmpty()
                && ExactSum.exact(reports.get(reports.size() - 1)).equals(truth.total(null)));
  }

  /** Runs the job on two records with no schema registered, and stops it. */
  private String firstRun(List<String> options, Path savepoints) throws Exception {
    send(0, "1.2345");
    send(1, "10");
    try (EmbeddedJob job = Jobs.start(options)) {
      Jobs.awaitRead(job, 2);
      return job.stopWithSavepoint(savepoints);
    }
  }

  @Test
  void fromItsStateFolderEvenIfTheNewSchemaWouldNotFit() throws Exception {
    Path state = folder.resolve("state");
    List<String> options = live("--parallelism 1 --state-dir %s", state);
    firstRun(options, state.resolve("run-1"));
    registeredScale = 30;
    send(0, "0.0001");

    try (EmbeddedJob job = Jobs.start(options)) {
      Jobs.awaitRead(job, 3);
      awaitTheTruth();
    }
  }

  @Test
  void fromACompressedSavepointWithTheDigestOfTheEarlierRun() throws Exception {
    String flink = "--parallelism 2 --flink execution.checkpointing.snapshot-compression=true";
    String digest = JobPlan.parse(live(flink)).digest();
    String savepoint = firstRun(live(flink), folder);
    registeredScale = 2;

    assertThat(JobPlan.parse(live(flink)).spec().scale()).isEqualTo(2);
    for (JobPlan resumed :
        List.of(
            JobPlan.parse(live("--from-savepoint %s", savepoint)),
            JobPlan.parse(live("--flink execution.state-recovery.path=%s", savepoint)),
            JobPlan.parse(live(flink), Optional.of(savepoint)))) {
      assertThat(resumed.spec().scale()).isEqualTo(4);
      assertThat(resumed.digest()).isEqualTo(digest);
      assertThat(resumed.savedState().orElseThrow().count("ellzero-intake", "ellzero.records"))
          .isEqualTo(2);
    }
    assertThat(Jobs.failure(live("--parallelism 1 --scale 2 --from-savepoint %s", savepoint)))
        .contains("scale was 4 and is now 2");
  }

  @Test
  void aFinishedRunIsStillKnownAsThisOne() {
    send(0, "1.2345");
    String bounded = "--bounded --parallelism 1 --state-dir %s";
    assertThat(Jobs.run(options(bounded, folder)).status()).isZero();
    registeredScale = 2;

    Run again = Jobs.run(options(bounded, folder));

    assertThat(again.err()).contains("has finished and committed its reports");
    assertThat(again.status()).isZero();
    assertThat(Jobs.run(options(bounded + " --scale 2", folder)).err()).contains("another run");
  }

  @Test
  void theFirstReleasesStateIsRead() {
    SavedState saved = SavedState.read(RELEASED).orElseThrow();
    registeredScale = 9;

    assertThat(saved.settings()).containsEntry("capacity", "20");
    assertThat(saved.count("ellzero-intake", "ellzero.records")).isEqualTo(FirstSavepoint.RECORDS);
    assertThat(saved.count("ellzero-intake", "ellzero.tombstones")).isEqualTo(1);
    assertThat(saved.count("ellzero-intake", "no such state")).isZero();
    assertThat(JobPlan.parse(live("--from-savepoint %s", RELEASED)).spec().scale()).isEqualTo(4);
  }

  @Test
  void stateThatTheClientCannotReadLeavesTheSchemasScale() throws IOException {
    registeredScale = 2;
    Files.writeString(folder.resolve("_metadata"), "not a savepoint");

    for (String path : List.of(folder.toString(), folder + "/none", "no-such-scheme:/savepoint")) {
      JobPlan plan = JobPlan.parse(live("--parallelism 1"), Optional.of(path));
      assertThat(plan.savedState()).isEmpty();
      assertThat(plan.spec().scale()).isEqualTo(2);
    }
  }

  @Test
  void fromTheSavepointOfFlinkRun() throws Exception {
    List<String> options = live("--parallelism 1");
    String savepoint = firstRun(options, folder.resolve("savepoints"));
    registeredScale = 2;
    send(0, "0.0001");

    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
        Stream<Path> built = Files.list(Path.of("../flink-job/target").toRealPath())) {
      cluster.startSession();
      cluster.addTaskManager();
      patiently()
          .ignoreExceptions()
          .until(() -> cluster.rest.json("/overview").get("slots-total").asInt() == 1);
      Path jar =
          built.filter(file -> file.toString().endsWith("-job.jar")).findFirst().orElseThrow();
      List<String> line = Run.words("run -d -s %s %s", savepoint, jar);
      line.addAll(options);
      cluster.client(Map.of(), line);
      awaitTheTruth();
    }
  }
}
