package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.job.SketchSources;
import dev.ellzero.formats.internal.options.Invocation;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.it.faults.Jvm;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchWriter;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How topics are recognised before a job starts, and what {@code ellzero sketch} makes of one. */
@Tag("slow")
class SketchTopicsArePlannedTest {
  private static final LocatedSpec SPEC =
      LocatedSpec.builder(77).idType(IdType.LONG).scale(0).build();

  private final TestKafka kafka = TestKafka.shared();
  @TempDir private Path folder;

  private static byte[] heartbeat(String role, String group) {
    Map<String, String> settings = new HashMap<>(SPEC.parameters());
    settings.put("window", "1m");
    long now = System.currentTimeMillis();
    return new SketchRecordEncoder(
            new Sender("s", Objects.hash(role, group), role, group, settings, now), 10_000)
        .status(new StatusBody(0, false, List.of(), List.of(), List.of()), now);
  }

  private String topicOf(byte[]... values) throws Exception {
    String topic = kafka.topic("planned", 2);
    Stream.of(values).forEach(value -> kafka.send(topic, 1, value));
    kafka.flush();
    return topic;
  }

  private JobPlan plan(Consumer<String> say, String options, Object... values)
      throws InterruptedException {
    Invocation asked =
        JobOptions.SET.parse(
            Run.words(options + " --bootstrap-servers " + kafka.bootstrapServers(), values));
    return JobPlan.of(SketchSources.resolve(asked, Optional::empty, say));
  }

  private JobPlan plan(String options, Object... values) throws InterruptedException {
    return plan(line -> {}, options, values);
  }

  private void deleteBefore(String topic, int partition, long offset) throws Exception {
    kafka
        .admin()
        .deleteRecords(
            Map.of(new TopicPartition(topic, partition), RecordsToDelete.beforeOffset(offset)))
        .all()
        .get();
  }

  @Test
  void sketchesBetweenTransactionMarkersGiveTheSettingsAndDataBesideThemIsReadByStamps()
      throws Exception {
    String sent = topicOf();
    try (KafkaProducer<byte[], byte[]> producer =
        kafka.newProducer(Map.of("transactional.id", sent))) {
      producer.initTransactions();
      for (int transaction = 0; transaction < 3; transaction++) {
        boolean commits = transaction == 1;
        producer.beginTransaction();
        for (int record = 0; record < (commits ? 1 : 40); record++) {
          producer.send(
              new ProducerRecord<>(
                  sent, 0, null, commits ? heartbeat("producer", null) : new byte[1]));
        }
        producer.flush();
        if (commits) {
          producer.commitTransaction();
        } else {
          producer.abortTransaction();
        }
      }
    }
    TestKafka.patiently().until(() -> kafka.read(sent).size() == 1);

    JobPlan plan =
        plan("--plus kafka:%s --minus kafka:%s --lateness 2h", sent, topicOf(new byte[3]));

    assertThat(plan.spec()).isEqualTo(SPEC);
    assertThat(plan.windows().size()).isEqualTo(60_000);
    assertThat(plan.windows().lateness()).isEqualTo(7_200_000);
    assertThat(plan.settings().get(JobOptions.OUT_OF_ORDER)).hasSeconds(10);
    assertThat(plan.sources().get(1).readsStamps()).isTrue();
  }

  @Test
  void groupsAndRolesAreNeverSummed() throws Exception {
    String received = topicOf(heartbeat("consumer", "billing"), heartbeat("consumer", "search"));
    String sent = topicOf(heartbeat("producer", null));

    assertThatThrownBy(() -> plan("--plus kafka:%s", received))
        .hasMessageContainingAll("billing", "search", "--with group=NAME");
    assertThatThrownBy(
            () -> plan("--plus kafka:%s --minus kafka:%s --group search", sent, received))
        .hasMessageContaining("would select none");
    assertThat(
            plan("--plus kafka:%s --minus kafka:%s --with group=search", sent, received).sources())
        .allMatch(SourceSpec::holdsSketches);
  }

  @Test
  void anEmptyTopicIsWaitedForOnlyWhereItsKindIsOpen() throws Exception {
    String sent = topicOf(heartbeat("producer", null));
    String empty = topicOf();
    String both = "--plus kafka:%s --minus kafka:%s";

    assertThat(plan("--plus kafka:%s", empty).readsSketches()).isFalse();
    assertThat(plan(both + " --with format=sketch", sent, empty).spec()).isEqualTo(SPEC);
    assertThatThrownBy(() -> plan(both + " --bounded", sent, empty))
        .hasMessageContaining("--with format=stamp");
    JobPlan waited =
        plan(waiting -> kafka.send(empty, 0, heartbeat("consumer", "g")), both, sent, empty);
    assertThat(waited.sources()).allMatch(SourceSpec::holdsSketches);
  }

  @Test
  void aRunThatBeganOnEmptyTopicsStartsAgainOnTheirSketches() throws Exception {
    String sent = topicOf();
    String got = topicOf();
    List<String> options =
        Run.words(
            "--plus kafka:%s --minus kafka:%s --name %s --bootstrap-servers %s",
            sent, got, sent, kafka.bootstrapServers());
    try (Jvm run = Jvm.run(folder, Map.of(), options)) {
      TestKafka.patiently().until(() -> run.log().contains("reading until stopped"));
      kafka.send(sent, 0, heartbeat("producer", null));
      kafka.send(got, 0, heartbeat("consumer", "g"));
      kafka.flush();
      TestKafka.patiently()
          .until(() -> run.log().matches("(?s).*starts again on those.*reading until stopped.*"));
    }
    assertThat(
            Run.of(
                    "sketch --plus kafka:%s --output %s --bootstrap-servers %s",
                    sent, folder.resolve("a.sketch"), kafka.bootstrapServers())
                .err())
        .contains("reads records, not sketches");
  }

  @Test
  void aSketchRecordAmongUpdatesIsRejectedWithWhatToDo() throws Exception {
    byte[] update = TestKafka.update(null, 1L, 1L, null);
    String mixed = topicOf(update, update, heartbeat("producer", null));

    Run run =
        Run.of(
            "run --plus kafka:%s --bounded --bootstrap-servers %s --rejected %s",
            mixed, kafka.bootstrapServers(), folder.resolve("rejected"));

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.err()).contains("is a sketch record", "--with format=sketch");
  }

  @Test
  void aJobResumesWithItsSettingsAfterItsTopicWasEmptied() throws Exception {
    String sent = topicOf(heartbeat("producer", null));
    String options =
        "--plus kafka:%s --bootstrap-servers %s --state-dir %s --rejected %s --no-requests --parallelism 1";
    Object[] values = {
      sent, kafka.bootstrapServers(), folder.resolve("state"), folder.resolve("rejected")
    };
    try (EmbeddedJob job = Run.start(options, values)) {
      TestKafka.patiently().until(() -> job.summary().records() == 1);
      assertThat(job.stop()).isTrue();
    }
    deleteBefore(sent, 1, 1);

    try (EmbeddedJob job = Run.start(options, values)) {
      kafka.send(sent, 0, heartbeat("producer", null));
      TestKafka.patiently().until(() -> job.await(Duration.ZERO) || job.summary().records() > 0);
      assertThat(job.restoredFrom()).isPresent();
      assertThat(job.summary().rejected()).isZero();
      assertThat(job.stop()).isTrue();
    }
  }

  @Test
  void aWritersRecordsMinusTheSketchOfATrimmedTopicAreNoBareLoss() throws Exception {
    String data = topicOf();
    Sketch sketch = SPEC.newSketch();
    for (long id = 0; id < 500; id++) {
      kafka.send(data, 0, TestKafka.update(null, id, 1L, null));
      sketch.update(id, 1);
    }
    String sketches = topicOf();
    try (SketchWriter writer =
        SketchWriter.builder(SPEC)
            .maxRecordBytes(1_000)
            .toRecords(record -> kafka.send(sketches, 0, record))) {
      writer.write(null, null, sketch, 500, BigDecimal.valueOf(500));
      writer.finish();
    }
    kafka.flush();
    deleteBefore(data, 0, 2);
    String common = " --bounded --bootstrap-servers " + kafka.bootstrapServers() + " --rejected %s";
    Path file = folder.resolve("a.sketch");

    Run made =
        Run.of(
            "sketch --plus kafka:%s --capacity 77 --id-type long --scale 0 --output %s" + common,
            data,
            file,
            folder.resolve("rejected"));
    Run run =
        Run.of(
            "run --plus kafka:%s --minus %s --output-format json" + common,
            sketches,
            file,
            folder.resolve("rejected"));

    assertThat(made.err()).contains("TRIMMED");
    assertThat(run.status()).as(run.err()).isZero();
    ReportRecord report = run.details().get(0);
    assertThat(ExactSum.exact(report)).isEqualTo(Map.of("0", "1", "1", "1"));
    assertThat(report.getCaveats())
        .extracting(caveat -> caveat.getKind() + " " + caveat.getCount())
        .containsExactly("TRIMMED 2");
  }
}
