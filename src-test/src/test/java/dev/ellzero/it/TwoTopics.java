package dev.ellzero.it;

import static dev.ellzero.it.ExactSum.exact;
import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** A topic and its mirror on the shared broker, and the jobs that compare them. */
final class TwoTopics {
  static final Instant T0 = Instant.parse("2020-01-05T10:00:00Z");

  final TestKafka kafka = TestKafka.shared();
  final String name = unique("pair");
  final String sent = name + "-sent";
  final String got = name + "-got";

  /** {@code configs} are the mirror's. */
  TwoTopics(Map<String, String> configs) throws Exception {
    kafka
        .admin()
        .createTopics(
            List.of(
                new NewTopic(sent, 1, (short) 1), new NewTopic(got, 1, (short) 1).configs(configs)))
        .all()
        .get();
    patiently()
        .until(() -> kafka.admin().listTopics().names().get().containsAll(List.of(sent, got)));
  }

  TwoTopics() throws Exception {
    this(Map.of());
  }

  /** Returns a record whose time is some seconds after T0, and whose timestamp may be null. */
  static ProducerRecord<byte[], byte[]> record(
      String topic, Object id, Object value, long second, Long timestamp) {
    String json =
        "{\"id\":\"%s\",\"v\":%s,\"t\":\"%s\"}".formatted(id, value, T0.plusSeconds(second));
    return new ProducerRecord<>(
        topic, 0, timestamp, id.toString().getBytes(UTF_8), json.getBytes(UTF_8));
  }

  void send(String topic, Object id, long second) {
    kafka.send(record(topic, id, 1, second, null));
  }

  /** Sends a message to both topics at each of these seconds. */
  void both(long... seconds) {
    for (long second : seconds) {
      send(sent, "m" + second, second);
      send(got, "m" + second, second);
    }
    kafka.flush();
  }

  void deleteBefore(String topic, int partition, long offset) throws Exception {
    kafka
        .admin()
        .deleteRecords(
            Map.of(new TopicPartition(topic, partition), RecordsToDelete.beforeOffset(offset)))
        .all()
        .get();
  }

  private String options(String more) {
    return "--plus kafka:%s --minus kafka:%s --id id --value v --bootstrap-servers %s --name %s %s"
        .formatted(sent, got, kafka.bootstrapServers(), name, more);
  }

  Run bounded(String more) {
    kafka.flush();
    return Run.of(
        "run --bounded --output-format json --rejected kafka:" + name + "-bad " + options(more));
  }

  /** Starts a job that reports to the topic of its name. */
  EmbeddedJob live(String more) throws Exception {
    kafka.flush();
    return Run.start(options("--output kafka:" + name + " --checkpoint-every 300ms " + more));
  }

  List<ReportRecord> awaitReports(Predicate<List<ReportRecord>> condition) {
    return patiently().until(() -> kafka.details(name), condition);
  }

  /** Returns each report as its minute after T0, its entries and the kinds of its caveats. */
  static List<String> brief(List<ReportRecord> reports) {
    return reports.stream()
        .map(
            report ->
                (report.getWindowStart() == null
                        ? "total"
                        : Duration.between(T0, report.getWindowStart()).toMinutes())
                    + " "
                    + exact(report)
                    + " "
                    + report.getCaveats().stream().map(CaveatRecord::getKind).toList())
        .toList();
  }
}
