package dev.ellzero.it;

import static dev.ellzero.it.TestKafka.patiently;
import static dev.ellzero.it.TestKafka.unique;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.JobMain;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The exit status of {@code ellzero run --check}. */
class RunCheckTest {
  @TempDir private Path folder;

  @Test
  void sumsThatCancelAreAllClear() throws Exception {
    Run run = check("a,1\nb,2\n", "b,2\na,1\n", "");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.err()).contains("check: all clear").doesNotContain("caveat");
  }

  @Test
  void aDifferenceExitsWithFourEvenIfItIsNotListed() throws Exception {
    Run run = check("a,1\nb,2\n", "a,1\n", "--min-abs 10");

    assertThat(run.status()).as(run.err()).isEqualTo(4);
    assertThat(run.err()).contains("check: 1 report has ids that are not zero");
  }

  @Test
  void aRejectedRecordIsNeitherALossNorAnAllClear() throws Exception {
    Run run = check("a,1\nb,2\n", "a,1\nb,two\n", "");

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(run.err())
        .contains("1 EXACT; 1 with caveats", "cannot tell", "1 record was rejected");
  }

  @Test
  @Tag("slow")
  void noInputIsNoAllClear() throws Exception {
    Run run = check("", "", "");

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(run.err()).contains("no report to judge");
  }

  @Test
  @Tag("slow")
  void norIsARunThatHadAlreadyFinished() throws Exception {
    String options =
        "--output kafka:%s --bootstrap-servers %s --state-dir %s"
            .formatted(
                unique("checked"), TestKafka.shared().bootstrapServers(), folder.resolve("state"));
    assertThat(check("a,1\n", "a,2\n", options).status()).isEqualTo(4);

    Run again = check("a,1\n", "a,2\n", options);

    assertThat(again.status()).isEqualTo(3);
    assertThat(again.err()).contains("has finished", "this run made no report");
  }

  @Test
  @Tag("slow")
  void aResumeKnowsTheVerdictsOfARunWithoutTheFlag() throws Exception {
    TestKafka kafka = TestKafka.shared();
    String topic = kafka.topic("updates", 1);
    String options =
        "--plus kafka:%s --bootstrap-servers %s --no-requests --report-every 100ms --state-dir %s --parallelism %s";
    kafka.send(topic, 0, TestKafka.update("eu", "a", 1L, null));
    kafka.send(topic, 0, TestKafka.update("us", "a", 1L, null));
    kafka.flush();
    try (EmbeddedJob job = Run.start(options, topic, kafka.bootstrapServers(), folder, 1)) {
      patiently().until(() -> job.summary().verdicts().notZero() == 2);
      assertThat(job.stop()).isTrue();
    }
    kafka.send(topic, 0, TestKafka.update("eu", "a", -1L, null));
    kafka.flush();

    try (EmbeddedJob job =
        Run.start(options + " --check", topic, kafka.bootstrapServers(), folder, 2)) {
      patiently().until(() -> job.summary().verdicts().notZero() == 1);
      assertThat(job.summary().check().status()).isEqualTo(4);
      kafka.send(topic, 0, TestKafka.update("us", "a", -1L, null));
      patiently().until(() -> job.summary().check().status() == 0);
      assertThat(job.stop()).isTrue();
      assertThat(job.summary().check().status()).isZero();
    }
  }

  @Test
  @Tag("slow")
  void updatesThatCameAfterTheLastReportAreNoAllClear() throws Exception {
    TwoTopics topics = new TwoTopics();
    topics.both(10);
    try (EmbeddedJob job = topics.live("--check --report-every 15s")) {
      patiently().until(() -> job.summary().check().status() == 0);
      topics.send(topics.sent, "lost", 20);
      patiently().until(() -> job.summary().records() == 3);
      assertThat(job.stop()).isTrue();

      assertThat(job.summary().check().status()).isNotZero();
    }
  }

  @Test
  void theJobJarRefusesIt() throws Exception {
    Path file = Files.writeString(folder.resolve("a.csv"), "id\na\n");

    assertThatThrownBy(
            () -> JobMain.main(Run.words("--plus %s --id id --check", file).toArray(String[]::new)))
        .hasMessageContaining("--check is for ellzero run");
  }

  private Run check(String plus, String minus, String options) throws Exception {
    return Run.of(
        "run --check --plus %s --minus %s --id id --value amount --rejected %s " + options,
        Files.writeString(folder.resolve("plus.csv"), "id,amount\n" + plus),
        Files.writeString(folder.resolve("minus.csv"), "id,amount\n" + minus),
        folder.resolve("rejected.jsonl"));
  }
}
