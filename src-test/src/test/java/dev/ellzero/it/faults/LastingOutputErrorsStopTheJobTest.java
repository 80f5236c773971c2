package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** No command watches these jobs, so each ends by itself, as it must on a cluster. */
@Tag("slow")
class LastingOutputErrorsStopTheJobTest {
  private static final String TOO_LONG = "--parallelism 1 --kafka transaction.timeout.ms=3600000";

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  @Test
  void aTransactionTimeoutAboveTheBrokersMaximum() throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      assertThat(Jobs.failure(traffic.options(TOO_LONG)))
          .contains("kafka:" + traffic.name, "transaction.max.timeout.ms");
    }
  }

  @Test
  void oneBelowTheCheckpointIntervalWhichLosesNothing() throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      String resumable = "--parallelism 1 --state-dir %s ";
      String tooShort =
          "--kafka transaction.timeout.ms=500 --checkpoint-every 1h"
              + " --flink execution.checkpointing.min-pause=1h";
      traffic.send(2_500);
      kafka.flush();

      assertThat(Jobs.failure(traffic.options(resumable + tooShort, folder)))
          .contains("transaction.timeout.ms is 500", "3600000 ms apart", "--checkpoint-every");

      try (EmbeddedJob job =
          Jobs.start(traffic.options(resumable + "--checkpoint-every 300ms", folder))) {
        traffic.endAndCheck();
        assertThat(job.graph().getFailureInfo()).isNull();
      }
    }
  }

  /** The producer hears of this one in its own thread, when the write has returned. */
  @Test
  void aReportThatIsTooLargeForItsTopic() throws Exception {
    try (Traffic traffic = new Traffic(kafka)) {
      NewTopic small =
          new NewTopic(traffic.name, 1, (short) 1).configs(Map.of("max.message.bytes", "100"));
      kafka.admin().createTopics(List.of(small)).all().get();
      traffic.send(1_500);
      kafka.flush();

      assertThat(Jobs.failure(traffic.options("--parallelism 1 --checkpoint-every 10m")))
          .contains("cannot write to kafka:" + traffic.name, "RecordTooLargeException");
    }
  }

  @Test
  @Tag("slow")
  void aTopicThatTheJobMayNotWriteOrNotRead() throws Exception {
    Map<String, String> authorizing =
        Map.of(
            "authorizer.class.name", "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "allow.everyone.if.no.acl.found", "true");
    try (EmbeddedBroker broker = EmbeddedBroker.start(folder, 0, authorizing);
        TestKafka guarded = new TestKafka(broker.bootstrapServers(), Map.of());
        Traffic traffic = new Traffic(guarded)) {
      String topic = guarded.topic("guarded", 1);
      AclBinding describeOnly =
          new AclBinding(
              new ResourcePattern(ResourceType.TOPIC, topic, PatternType.LITERAL),
              new AccessControlEntry(
                  "User:*", "*", AclOperation.DESCRIBE, AclPermissionType.ALLOW));
      guarded.admin().createAcls(List.of(describeOnly)).all().get();
      patiently()
          .until(
              () ->
                  !guarded.admin().describeAcls(describeOnly.toFilter()).values().get().isEmpty());

      traffic.send(3_000);
      guarded.flush();

      // In about one run of four, a second send fails while the failed task closes its writer.
      for (int run = 0; run < 10; run++) {
        assertThat(Jobs.failure(traffic.options("--parallelism 1 --rejected kafka:%s", topic)))
            .contains("cannot write to kafka:" + topic, "TopicAuthorizationException");
      }
      assertThat(Jobs.failure(traffic.options("--parallelism 1 --plus kafka:%s", topic)))
          .contains("cannot read kafka:" + topic, "TopicAuthorizationException");
    }
  }

  @Test
  @Tag("slow")
  void underFlinkRunToo() throws Exception {
    try (FlinkCluster cluster = new FlinkCluster(folder);
        Traffic traffic = new Traffic(kafka);
        Stream<Path> built = Files.list(Path.of("../flink-job/target").toRealPath())) {
      cluster.startSession();
      cluster.addTaskManager();
      Rest rest = cluster.rest;
      patiently()
          .ignoreExceptions()
          .until(() -> rest.json("/overview").get("slots-total").asInt() == 1);
      Path jar = built.filter(file -> file.toString().endsWith("-job.jar")).findAny().orElseThrow();
      List<String> submission = Run.words("run -d %s", jar);
      submission.addAll(traffic.options(TOO_LONG));

      cluster.client(Map.of(), submission);

      patiently().until(() -> rest.json("/overview").get("jobs-failed").asInt() == 1);
      assertThat(cluster.logs()).contains("is above the brokers' transaction.max.timeout.ms");
    }
  }
}
