package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.kafka.clients.admin.NewTopic;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ellzero query} against a running job. */
class QueryCommandTest {
  private static final Instant TEN = Instant.parse("2026-01-05T10:00:00Z");
  private static final String NAME = unique("queried");
  private static final TestKafka KAFKA = TestKafka.shared();
  private static final ExactSum SUM = new ExactSum();

  @TempDir static Path folder;
  private static String topic;
  private static Path config;
  private static EmbeddedJob job;

  @BeforeAll
  static void startJob() throws Exception {
    topic = KAFKA.topic("updates", 1);
    for (long id = 1; id <= 150; id++) {
      send(topic, "éu", id, TEN.plusSeconds(30 * id));
    }
    for (long id = 1; id <= 2_000; id++) {
      send(topic, "overfull", id, TEN.plusSeconds(4_500));
    }
    KAFKA.send(topic, 0, TestKafka.update("even", 1L, 5L, TEN.plusSeconds(4_500)));
    KAFKA.send(topic, 0, TestKafka.update("even", 1L, -5L, TEN.plusSeconds(4_500)));
    KAFKA.flush();
    config =
        Files.writeString(
            folder.resolve("job.yaml"),
            """
            name: %s
            bootstrap-servers: %s
            plus: kafka:%s
            id-type: long
            capacity: 200
            window: 1h
            retain: 1d
            part-bytes: 2000
            output: kafka:%s
            output-format: avro
            """
                .formatted(NAME, KAFKA.bootstrapServers(), topic, unique("reports")));
    job = Run.start("--config %s", config);
    patiently().until(() -> KAFKA.ask(NAME, "overfull", null).getUpdates() == 2_000);
    patiently().until(() -> KAFKA.ask(NAME, "even", null).getUpdates() == 2);
  }

  @AfterAll
  static void stopJob() throws Exception {
    job.close();
  }

  @Test
  void anAnswerInPartsIsPrintedAsOneReport() throws Exception {
    Run run = Run.of("query --config %s --key éu --output-format json", config);

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.reports()).singleElement().extracting(ReportRecord::getParts).isEqualTo(1);
    assertThat(ExactSum.exact(run.reports().get(0))).isEqualTo(SUM.total("éu"));
    assertThat(KAFKA.ask(NAME, "éu", null).getParts()).isGreaterThan(1);
  }

  @Test
  void aWindowIsNamedByItsStartInAnyZone() throws Exception {
    Run run =
        Run.of(
            "query --config %s --key éu --window-start 2026-01-05T11:00+01:00 --output-format json",
            config);

    assertThat(ExactSum.exact(run.reports().get(0)))
        .isEqualTo(SUM.windows(Duration.ofHours(1)).get(new ExactSum.Slot("éu", TEN)));
  }

  @Test
  void anUnknownKeyIsAnsweredInATableWhateverTheTopicsFormat() {
    Run run = Run.of("query --config %s --key nobody", config);

    assertThat(run.status()).isZero();
    assertThat(run.out())
        .isEqualTo(
            "EXACT  key nobody, running total\n  No updates.\n  plus kafka:"
                + topic
                + ": 0 updates, sum 0\n");
  }

  @Test
  void aPartialAnswerExitsWithThree() {
    Run run = Run.of("query --config %s --key overfull", config);

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.out()).contains("PARTIAL", "--capacity");
  }

  @Test
  void theCheckTellsAllClearFromADifferenceAndFromNoAnswer() {
    String query = "query --config %s --check --key ";

    patiently().until(() -> Run.of(query + "even", config).status() == 0);
    assertThat(Run.of(query + "overfull", config).status()).isEqualTo(4);
    assertThat(Run.of(query + "even --window-start 2026-01-05T10:01:00Z", config).status())
        .as("refused")
        .isEqualTo(3);
    assertThat(Run.of(query + "mistyped", config).err()).contains("cannot tell", "no updates");
  }

  @Test
  void aMistypedNameListsTheJobsAndCreatesNoTopic() throws Exception {
    Run run = Run.of("query --config %s --name mistyped --timeout 4s", config);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("no job named mistyped", NAME);
    assertThat(KAFKA.admin().listTopics().names().get())
        .noneMatch(name -> name.contains("mistyped"));
  }

  @Test
  @Tag("slow")
  void aJobThatHasStoppedIsAskedAgainUntilTheTimeout() throws Exception {
    String name = topicsOfAJob();

    Run run = Run.of("query --config %s --name %s --timeout 7s", config, name);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("did not answer within 7s");
    List<byte[]> requests = KAFKA.read(name + "-requests").stream().map(r -> r.value()).toList();
    assertThat(requests)
        .hasSizeGreaterThan(1)
        .allSatisfy(r -> assertThat(r).isEqualTo(requests.get(0)));
  }

  @Test
  @Tag("slow")
  void twoJobsOfOneNameAreAnErrorRatherThanAGuess() throws Exception {
    String name = unique("twin");
    String options =
        "--bootstrap-servers %s --name %s --plus kafka:%s --parallelism 1 --rejected %s";
    String brokers = KAFKA.bootstrapServers();
    try (EmbeddedJob one =
            Run.start(options, brokers, name, KAFKA.topic("one", 1), folder.resolve("one"));
        EmbeddedJob two =
            Run.start(options, brokers, name, KAFKA.topic("two", 1), folder.resolve("two"))) {
      // Until both are up, one answers alone.
      Run run =
          patiently()
              .until(
                  () -> Run.of("query --config %s --name %s", config, name),
                  done -> done.status() != 0);

      assertThat(run.out()).isEmpty();
      assertThat(run.err()).contains("more than one job named " + name, "+kafka:one", "+kafka:two");
    }
  }

  @Test
  void aPortWithoutKafkaIsNamed() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + silent.getLocalPort();

      Run run = Run.of("query --bootstrap-servers %s --timeout 500ms", address);

      assertThat(run.status()).isEqualTo(1);
      assertThat(run.err()).contains("no Kafka broker answered at " + address).hasLineCount(1);
    }
  }

  @Test
  void aBrokenLoginLineIsNotQuoted() {
    Run run =
        Run.of(
            "query --config %s --kafka security.protocol=SASL_PLAINTEXT --kafka sasl.mechanism=PLAIN --kafka %s",
            config, "sasl.jaas.config=Module required password hunter2;");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("sasl.jaas.config").doesNotContain("hunter2", "password'");
  }

  @Test
  void aWindowStartWithoutAZoneIsAWrongCall() {
    Run run = Run.of("query --config %s --window-start 2026-01-05T10:00", config);

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("--window-start", "with a zone");
  }

  private static void send(String topic, String key, long id, Instant time) {
    SUM.add(key, id, id + ".25", time);
    KAFKA.send(topic, 0, TestKafka.update(key, id, id + ".25", time));
  }

  private static String topicsOfAJob() throws Exception {
    String name = unique("stopped");
    KAFKA
        .admin()
        .createTopics(
            List.of(
                new NewTopic(name + "-requests", 1, (short) 1),
                new NewTopic(name + "-answers", 1, (short) 1)))
        .all()
        .get();
    return name;
  }
}
