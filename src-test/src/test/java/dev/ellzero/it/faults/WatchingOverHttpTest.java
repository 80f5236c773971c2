package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.cli.Main;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.JobMain;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code --http} on real jobs and a real broker. */
@Tag("slow")
class WatchingOverHttpTest {
  private static final Instant NOON = Instant.parse("2026-01-05T12:00:00Z");
  private static final String WINDOWS =
      "--bootstrap-servers %s --plus kafka:%s --name %s --id-type long --window 1h --idle-after 1s"
          + " --close-after 2s --checkpoint-every 500ms --parallelism 2";

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void runAndTailCountTheSameReportsAndOnlyRunKnowsTheLag() throws Exception {
    String input = threeWindows();
    String reports = kafka.topic("reports", 1);
    String brokers = kafka.bootstrapServers();
    List<String> job =
        Run.words(WINDOWS + " --output kafka:%s --http 0", brokers, input, input, reports);
    List<String> follower =
        Run.words(
            "%s tail %s --bootstrap-servers %s --http 0", Main.class.getName(), reports, brokers);
    try (Jvm run = Jvm.run(folder, Map.of(), job);
        Jvm tail = new Jvm(folder, System.getProperty("java.class.path"), Map.of(), follower);
        KafkaProducer<byte[], byte[]> open =
            kafka.newProducer(
                Map.of("transactional.id", input, "transaction.timeout.ms", "600000"))) {
      Rest ofRun = serverOf(run);
      Rest ofTail = serverOf(tail);
      for (Rest server : List.of(ofRun, ofTail)) {
        await(
            server,
            "/metrics",
            "{status=\"exact\"} 3\n",
            "{verdict=\"not_zero\"} 3\n",
            "ellzero_entries_total 3\n",
            "ellzero_last_report_age_seconds ");
        await(server, "/", "<bdi>1002</bdi>", "plus kafka:" + input + ": 1 update");
        await(server, "/health", "healthy\n");
      }
      String source = "{input=\"1\",source=\"kafka:" + input + "\"} ";
      await(
          ofRun,
          "/metrics",
          "lag_offsets" + source + "0\n",
          "records_total" + source + "3\n",
          "ellzero_last_checkpoint_age_seconds ");
      await(ofTail, "/metrics", "ellzero_tail_lag_offsets 0\n");
      assertThat(ofTail.text("/metrics"))
          .doesNotContain("checkpoint", "ellzero_source", "restarts", "rejected_records");

      open.initTransactions();
      open.beginTransaction();
      for (String topic : List.of(input, reports)) {
        open.send(new ProducerRecord<>(topic, 0, null, TestKafka.update("eu", 1L, 1L, NOON))).get();
      }
      await(ofRun, "/metrics", "lag_offsets" + source + "1\n");
      await(ofTail, "/", "has been uncommitted");
      open.abortTransaction();
    }
  }

  @Test
  void reportsThatARestartMakesAgainCountOnce() throws Exception {
    String input = threeWindows();
    AtomicBoolean failed = new AtomicBoolean();
    ByteArrayOutputStream printed =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] bytes, int from, int length) {
            if (!failed.getAndSet(true)) {
              throw new IllegalStateException("the first report is not printed");
            }
            super.write(bytes, from, length);
          }
        };
    JobPlan plan =
        JobPlan.parse(
            Run.words(
                WINDOWS + " --output-format json --rejected %s",
                kafka.bootstrapServers(),
                input,
                input,
                folder.resolve("rejected")));
    try (Monitor monitor = EmbeddedJob.monitor(Values.listenAddress("0"), line -> {});
        EmbeddedJob job = EmbeddedJob.start(plan, new PrintStream(printed, true, UTF_8), monitor)) {
      Rest server = new Rest(URI.create(monitor.url()).getPort());
      await(server, "/metrics", "ellzero_restarts_total 1\n");
      Jobs.awaitRead(job, 3);
      patiently().until(() -> job.summary().verdicts().judged() == 3);

      assertThat(server.text("/metrics"))
          .contains("{status=\"exact\"} 3\n", "ellzero_entries_total 3\n");
    }
  }

  @Test
  void theOptionIsNoPartOfAJobAndIsRefusedWhereItCannotWork() throws Exception {
    Path file = Files.writeString(folder.resolve("a.csv"), "id\n1\n");
    List<String> watched = Run.words("--plus %s --id id --http 0", file);
    assertThat(JobPlan.parse(watched).digest())
        .isEqualTo(JobPlan.parse(watched.subList(0, 4)).digest());
    assertThatThrownBy(() -> JobMain.main(watched.toArray(String[]::new)))
        .hasMessageContaining("ellzero tail --http");
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Path state = folder.resolve("state");
      Run run =
          Run.of(
              "run --plus %s --id id --state-dir %s --http %s", file, state, taken.getLocalPort());

      assertThat(run.status()).isEqualTo(2);
      assertThat(run.err()).contains("cannot listen on 127.0.0.1:" + taken.getLocalPort());
      assertThat(state).doesNotExist();
    }
  }

  private String threeWindows() throws Exception {
    String topic = kafka.topic("watched", 2);
    for (long hour = 0; hour < 3; hour++) {
      kafka.send(
          topic, 0, TestKafka.update("eu", 1_000 + hour, 1L, NOON.plusSeconds(3_600 * hour)));
    }
    kafka.flush();
    return topic;
  }

  private static Rest serverOf(Jvm process) {
    Pattern address = Pattern.compile("page is at http://127.0.0.1:(\\d+)/");
    Matcher found = patiently().until(() -> address.matcher(process.log()), Matcher::find);
    return new Rest(Integer.parseInt(found.group(1)));
  }

  private static void await(Rest server, String path, String... texts) {
    patiently()
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(server.text(path)).contains(texts));
  }
}
