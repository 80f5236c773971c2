package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KafkaFaultsLoseAndRepeatNothingTest {
  @TempDir private Path folder;

  @Test
  void abortedTransactionsAndAPartitionAddedWhileRunning() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (Traffic traffic = new Traffic(kafka).flowing();
        KafkaProducer<byte[], byte[]> producer =
            kafka.newProducer(Map.of("transactional.id", unique("writer")));
        EmbeddedJob job = Jobs.start(traffic.options("--parallelism 2 --checkpoint-every 300ms"))) {
      producer.initTransactions();
      traffic.awaitFreshReports();
      for (boolean commit : List.of(false, true, false)) {
        traffic.transact(producer, commit);
      }
      traffic.addPartition();
      traffic.awaitMore(2_000);

      traffic.endAndCheck();
      assertThat(kafka.read(traffic.sent)).anyMatch(record -> record.partition() == 3);
      TopicPartition first = new TopicPartition(traffic.sent, 0);
      long committed = kafka.read(traffic.sent).stream().filter(r -> r.partition() == 0).count();
      assertThat(endOf(kafka, first) - committed).as("2 aborted records, 3 markers").isEqualTo(5);
      assertThat(Jobs.checkpoints(job).getNumberOfRestoredCheckpoints()).isZero();
    }
  }

  @Test
  @Tag("slow")
  void aBrokerRestart() throws Exception {
    EmbeddedBroker broker = EmbeddedBroker.start(folder, 0, Map.of());
    try (TestKafka kafka = new TestKafka(broker.bootstrapServers(), Map.of());
        Traffic traffic = new Traffic(kafka).flowing();
        EmbeddedJob job = Jobs.start(traffic.options("--parallelism 2 --checkpoint-every 300ms"))) {
      traffic.awaitFreshReports();
      broker.close();
      assertRefusesConnections(broker.port());
      Thread.sleep(2_000);
      broker = EmbeddedBroker.start(folder, broker.port(), Map.of());
      traffic.awaitFreshReports();

      traffic.endAndCheck();
      assertThat(job.stop()).isTrue();
      traffic.checkOutput();
    } finally {
      broker.close();
    }
  }

  /** The reports go to a file, where a window that closed in the outage would show. */
  @Test
  @Tag("slow")
  void anOutageClosesNoWindowThatSilenceWould() throws Exception {
    Path data = folder.resolve("broker");
    Path output = folder.resolve("reports.json");
    EmbeddedBroker broker = EmbeddedBroker.start(data, 0, Map.of());
    try (TestKafka kafka = new TestKafka(broker.bootstrapServers(), Map.of());
        Traffic traffic = new Traffic(kafka).flowing();
        EmbeddedJob job =
            Run.start(
                "--plus kafka:%s --minus kafka:%s --bootstrap-servers %s --window 1s --id-type long"
                    + " --out-of-order 0 --idle-after 6s --close-after 6s --parallelism 2"
                    + " --output %s --rejected %s",
                traffic.sent,
                traffic.received,
                broker.bootstrapServers(),
                output,
                folder.resolve("rejected.json"))) {
      patiently().until(() -> Files.exists(output) && Files.size(output) > 0);
      // The broker goes in the middle of a window, whose other half comes after the outage.
      traffic.close();
      traffic.send(1_500 - (int) (traffic.ids() % 1_000));
      kafka.flush();
      broker.close();
      assertRefusesConnections(broker.port());
      Instant open = Traffic.T0.plusMillis(traffic.ids());
      patiently()
          .during(Duration.ofSeconds(15))
          .until(
              () -> Jobs.reportsIn(output).stream().noneMatch(r -> r.getWindowEnd().isAfter(open)));
      broker = EmbeddedBroker.start(data, broker.port(), Map.of());
      traffic.send(400);
      kafka.flush();

      patiently().untilAsserted(() -> traffic.check(Jobs.reportsIn(output)));
      patiently().until(() -> job.summary().rejected() == traffic.unreadable());
    } finally {
      broker.close();
    }
  }

  @Test
  void retentionThatOvertakesTheJobStopsItWithTheReason() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (Traffic traffic = new Traffic(kafka)) {
      List<String> options = traffic.options("--parallelism 1 --state-dir %s", folder);
      traffic.send(900);
      try (EmbeddedJob job = Jobs.start(options)) {
        Jobs.awaitRead(job, traffic.updates());
        assertThat(job.stop()).isTrue();
      }
      traffic.send(900);
      kafka.flush();
      TopicPartition partition = new TopicPartition(traffic.received, 1);
      RecordsToDelete unread = RecordsToDelete.beforeOffset(endOf(kafka, partition) - 1);
      kafka.admin().deleteRecords(Map.of(partition, unread)).all().get();

      Run run = Jobs.run(options);

      assertThat(run.status()).isEqualTo(1);
      assertThat(run.err()).contains(partition.toString(), "retention has deleted them");
      assertThat(kafka.reports(traffic.name)).isEmpty();
    }
  }

  /** The two have one name, as two jobs do when nobody sets it. */
  @Test
  @Tag("slow")
  void twoJobsOnOneBrokerDoNotFenceEachOther() throws Exception {
    TestKafka kafka = TestKafka.shared();
    String name = unique("twin");
    try (Traffic one = new Traffic(kafka).flowing();
        Traffic other = new Traffic(kafka).flowing();
        EmbeddedJob first = startNamed(one, name);
        EmbeddedJob second = startNamed(other, name)) {
      for (Traffic traffic : List.of(one, other)) {
        traffic.awaitFreshReports();
      }
      for (Traffic traffic : List.of(one, other)) {
        traffic.end();
        traffic.checkOutput();
      }
      assertThat(first.graph().getFailureInfo()).isNull();
      assertThat(second.graph().getFailureInfo()).isNull();
    }
  }

  private static EmbeddedJob startNamed(Traffic traffic, String name) throws Exception {
    List<String> options =
        traffic.options(
            "--parallelism 1 --checkpoint-every 300ms --rejected kafka:%s-rejected", traffic.name);
    options.set(options.indexOf("--name") + 1, name);
    return Jobs.start(options);
  }

  private static long endOf(TestKafka kafka, TopicPartition partition) throws Exception {
    return kafka
        .admin()
        .listOffsets(Map.of(partition, OffsetSpec.latest()))
        .partitionResult(partition)
        .get()
        .offset();
  }

  private static void assertRefusesConnections(int port) {
    assertThatThrownBy(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
        .isInstanceOf(ConnectException.class);
  }
}
