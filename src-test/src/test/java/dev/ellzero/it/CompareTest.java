package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.KindCounts;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CompareTest {
  @TempDir Path folder;

  /** The kind of each id, as the rows were made. */
  private final Map<String, String> planted = new HashMap<>();

  private Path source;
  private Path copy;

  @BeforeEach
  void writeATableAndAFaultyCopy() throws IOException {
    Random random = new Random(1);
    StringBuilder csv = new StringBuilder("ref,state,total\n");
    StringBuilder json = new StringBuilder();
    for (int id = 0; id < 2_000; id++) {
      int fault = random.nextInt(50);
      csv.append(id).append(",paid,12.50\n");
      String row =
          "{\"total\":12.5,\"id\":%d,\"state\":\"%s\"%s}\n"
              .formatted(id, fault == 2 ? "void" : "paid", id > 500 ? ",\"loaded\":" + id : "");
      json.append(row.repeat(fault == 0 ? 0 : fault == 1 ? 2 : 1));
      if (fault < 3) {
        planted.put("" + id, List.of("lost", "extra", "changed").get(fault));
      }
    }
    source = Files.writeString(folder.resolve("source.csv"), csv);
    copy = Files.writeString(folder.resolve("copy.jsonl"), json);
  }

  private Run files(String options) {
    return Run.of(
        "run --plus %s --with id=ref --minus %s --id id --id-type long --output-format json "
            + options,
        source,
        copy);
  }

  private static Map<String, String> kinds(List<ReportRecord> parts) {
    return parts.stream()
        .flatMap(part -> part.getEntries().stream())
        .collect(Collectors.toMap(EntryRecord::getId, EntryRecord::getKind));
  }

  @Test
  void eachFaultOfACopyInAnotherFormatIsNamed() {
    Run run = files("--compare * --except loaded --check");

    assertThat(run.status()).as(run.err()).isEqualTo(4);
    assertThat(kinds(run.details())).isEqualTo(planted);
  }

  @Test
  @Tag("slow")
  void aResumedJobKeepsTheTypesThatItsFirstSampleGave() throws Exception {
    TestKafka kafka = TestKafka.shared();
    String topic = kafka.topic("typed", 1);
    String name = TestKafka.unique("typed");
    Path table = Files.writeString(folder.resolve("table.csv"), "id,n\n1,1.50\n2,2.50\n3,3.50\n");
    String job =
        "--name %s --bootstrap-servers %s --plus %s --minus kafka:%s --id id --compare * --output kafka:%s --report-every 200ms --checkpoint-every 200ms --state-dir %s"
            .formatted(name, kafka.bootstrapServers(), table, topic, name, folder.resolve("state"));
    kafka.send(new ProducerRecord<>(topic, "{\"id\":1,\"n\":1.5}".getBytes(UTF_8)));
    kafka.flush();
    try (EmbeddedJob running = Run.start(job)) {
      kafka.awaitReports(name, parts -> parts.stream().anyMatch(part -> part.getUpdates() == 4));
      assertThat(running.stop()).isTrue();
    }

    // A fresh sample would make the column text, for the string in it.
    kafka.send(new ProducerRecord<>(topic, "{\"id\":2,\"n\":2.5}".getBytes(UTF_8)));
    kafka.send(new ProducerRecord<>(topic, "{\"id\":4,\"n\":\"v2\"}".getBytes(UTF_8)));
    kafka.flush();
    assertThat(Run.of("run " + job + " --as n=text").err())
        .contains("was n=bare-number and is now n=text");
    try (EmbeddedJob running = Run.start(job)) {
      kafka.awaitReports(name, parts -> parts.stream().anyMatch(part -> part.getUpdates() == 6));

      assertThat(kafka.reports(name))
          .filteredOn(part -> part.getUpdates() == 6)
          .flatMap(part -> part.getEntries())
          .map(entry -> entry.getId())
          .containsOnly("3", "4");
      assertThat(running.graph().getFailureInfo()).isNull();
    }
  }

  @Test
  void recordsThatDoNotFitTheTypeOfASketchAreWarnedOf() throws IOException {
    Path sketch = folder.resolve("a.sketch");
    Run.of(
        "sketch --plus %s --id id --compare * --output %s",
        Files.writeString(folder.resolve("a.csv"), "id,v\n1,3.1\n"), sketch);

    Run run =
        Run.of(
            "run --plus %s --minus %s --output-format json",
            sketch, Files.writeString(folder.resolve("b.jsonl"), "{\"id\":1,\"v\":\"3.10\"}"));

    assertThat(kinds(run.details())).isEqualTo(Map.of("1", "changed"));
    assertThat(run.err())
        .contains("\"v\": compared as numbers, as in the sketch, although the records hold text");
  }

  @Test
  void anExceptedFieldThatNoSourceHasIsRefused() {
    Run run = files("--compare * --except laoded");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("no field \"laoded\" for --except", "loaded");
  }

  @Test
  @Tag("slow")
  void aLiveJobPairsItsReportsAndAnswersAndKeepsItsRules() throws Exception {
    TestKafka kafka = TestKafka.shared();
    String origin = kafka.topic("origin", 2);
    String mirror = kafka.topic("mirror", 1);
    String name = TestKafka.unique("compare");
    Map<String, String> expected = new HashMap<>(Map.of("deleted", "lost"));
    kafka.send(new ProducerRecord<>(origin, "deleted".getBytes(UTF_8), null));
    for (int id = 0; id < 40; id++) {
      byte[] key = ("o-" + id).getBytes(UTF_8);
      kafka.send(new ProducerRecord<>(origin, key, "{\"n\":0}".getBytes(UTF_8)));
      kafka.send(
          new ProducerRecord<>(mirror, key, ("{\"at\":5,\"n\":" + id % 2 + "}").getBytes(UTF_8)));
      if (id % 2 == 1) {
        expected.put("o-" + id, "changed");
      }
    }
    kafka.flush();
    String common = "--name " + name + " --bootstrap-servers " + kafka.bootstrapServers();
    String job =
        common
            + " --plus kafka:%s --minus kafka:%s --id kafka:key --output kafka:%s --part-bytes 1000 --report-every 200ms --checkpoint-every 200ms --state-dir %s"
                .formatted(origin, mirror, name, folder.resolve("state"));

    assertThat(Run.of("run " + job + " --compare * --except ta").err())
        .contains("no field \"ta\" for --except");
    try (EmbeddedJob running = Run.start(job + " --compare * --except at")) {
      kafka.awaitReports(
          name,
          parts ->
              parts.stream()
                  .anyMatch(part -> part.getUpdates() == 81 && part.getPart() == part.getParts()));
      Run tail =
          Run.of(
              "tail %s --bounded --bootstrap-servers %s --output-format json",
              name, kafka.bootstrapServers());
      List<ReportRecord> parts =
          tail.details().stream().filter(part -> part.getUpdates() == 81).toList();
      long revision = parts.get(0).getRevision();

      assertThat(kinds(parts.stream().filter(part -> part.getRevision() == revision).toList()))
          .isEqualTo(expected);
      assertThat(parts)
          .hasSizeGreaterThan(1)
          .allMatch(part -> part.getKinds().equals(new KindCounts(1L, 0L, 20L)));
      assertThat(kafka.reports(name))
          .filteredOn(part -> part.getRevision() == revision)
          .flatMap(part -> part.getEntries())
          .filteredOn(entry -> entry.getId().equals("o-31"))
          .map(entry -> entry.getValue())
          .containsExactly("1", "-1");
      assertThat(kinds(Run.of("query " + common + " --output-format json").details()))
          .isEqualTo(expected);
      assertThat(running.graph().getFailureInfo()).isNull();
    }

    // The sketch of this run has the same shape, so only the pinned options tell them apart.
    Run without = Run.of("run " + job + " --id-bytes 56");
    assertThat(without.status()).isNotZero();
    assertThat(without.err())
        .contains("the saved state has other settings", "--compare [*] --except [at]");
  }
}
