package dev.ellzero.it.faults;

import static dev.ellzero.it.ExactSum.exact;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.TestKafka;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The fixture is never made again: a change that fails here needs a migration. */
class TheSecondSavepointFormatStaysReadableTest {
  private static final Path FIXTURE = Path.of("src", "test", "resources", "savepoint-v2");

  @Test
  void itsCountsBySourceAndItsFaultsCarryOn() throws Exception {
    TestKafka kafka = TestKafka.shared();
    FirstSavepoint saved = new FirstSavepoint("v2");
    saved.sendDecoys();
    List<String> options =
        saved.options(
            "--capacity 20 --parallelism 2 --from-savepoint %s", FIXTURE.toAbsolutePath());
    options.set(options.indexOf("--part-bytes") + 1, "5000");
    try (EmbeddedJob job = Jobs.start(options)) {
      saved.send(saved.received, 9, "9", 40, false);
      kafka.awaitReports(saved.name, parts -> !parts.isEmpty());

      ReportRecord window = kafka.details(saved.name).get(0);
      ReportRecord total = kafka.askDetails(saved.name, "eu", null);
      assertThat(window.getRevision()).isEqualTo(2);
      assertThat(window.getSources())
          .extracting(SourceRecord::getUpdates, SourceRecord::getSum)
          .containsExactly(tuple(10L, "147"), tuple(3L, "12.25"));
      assertThat(exact(total)).isEqualTo(saved.truth.total("eu"));
      for (ReportRecord report : List.of(window, total)) {
        assertThat(report.getCaveats())
            .extracting(CaveatRecord::getKind, CaveatRecord::getSource, CaveatRecord::getCount)
            .containsExactly(tuple("REJECTED", "kafka:" + saved.received, 1L));
      }
      assertThat(job.graph().getFailureInfo()).isNull();
    }
  }
}
