package dev.ellzero.it;

import static dev.ellzero.it.TwoTopics.T0;
import static dev.ellzero.it.TwoTopics.brief;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class FileCaveatsTest {
  @TempDir private Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private Run run(String options, Object... values) {
    return Run.of(
        "run --output-format json --rejected " + folder.resolve("bad.jsonl") + " " + options,
        values);
  }

  @Test
  void aBadValueTouchesItsOwnKeyEvenIfThatHasNoOtherRecord() throws Exception {
    Path file = file("a.csv", "k,id,v\neu,a,1\nus,b,2\nus,c,many\nap,d,many\n");

    assertThat(run("--plus %s --key k --id id --value v", file).details())
        .extracting(
            ReportRecord::getKey, ReportRecord::getUpdates, report -> report.getCaveats().size())
        .containsExactly(tuple("ap", 0L, 1), tuple("eu", 1L, 0), tuple("us", 1L, 1));
  }

  @Test
  void aRowWithoutATimeTouchesEveryWindow() throws Exception {
    Path file = file("a.csv", "id,t\na," + T0 + "\nb,soon\nc," + T0.plusSeconds(600) + "\n");

    assertThat(brief(run("--plus %s --id id --time t --window 1m", file).details()))
        .containsExactly("0 {a=1} [REJECTED]", "10 {c=1} [REJECTED]");
  }

  @Test
  void aPartialReportStillCountsAndSumsEachSource() throws Exception {
    Path plus =
        file(
            "a.csv",
            IntStream.range(0, 5_000)
                .mapToObj(id -> id + ",0.25\n")
                .collect(Collectors.joining("", "id,v\n", "")));
    Path minus = file("b.csv", "id,v\n1,-3.5\n2,1\n");

    ReportRecord report =
        run("--plus %s --minus %s --id id --value v --capacity 10", plus, minus).details().get(0);

    assertThat(report.getStatus()).isEqualTo(ReportStatus.PARTIAL);
    assertThat(report.getSources())
        .containsExactly(
            new SourceRecord(plus.toString(), 1, 5_000L, "1250"),
            new SourceRecord(minus.toString(), -1, 2L, "-2.5"));
  }

  @Test
  void aSnapshotThatComesAgainInAnotherFileIsNamed() throws Exception {
    String event =
        "{\"before\":null,\"after\":{\"id\":1},\"op\":\"r\",\"source\":{\"table\":\"t\",\"snapshot\":\"last\"}}\n";
    Path events = Files.createDirectory(folder.resolve("events"));
    Path table = file("table.csv", "id\n1\n");
    file("events/1.jsonl", event);
    assertThat(brief(run("--plus %s --minus %s --id id", events, table).details()))
        .containsExactly("total {} []");

    file("events/2.jsonl", event);
    assertThat(brief(run("--plus %s --minus %s --id id", events, table).details()))
        .containsExactly("total {1=1} [CHANGE_STREAM]");
  }

  /** Small network buffers and frequent reports make back-pressure come and go all the time. */
  @RepeatedTest(3)
  @Tag("slow")
  @Timeout(300)
  void aBackPressuredRunEndsAndOnlyItsLastReportPassesForWhole() throws Exception {
    String ids =
        IntStream.range(0, 300_000)
            .mapToObj(id -> id + "\n")
            .collect(Collectors.joining("", "id\n", ""));
    StringBuilder sources = new StringBuilder();
    for (int i = 0; i < 14; i++) {
      sources.append(i % 2 == 0 ? " --plus " : " --minus ").append(file(i + ".csv", ids));
    }

    List<ReportRecord> reports =
        run("--id id --report-every 2ms --parallelism 1 --flink taskmanager.memory.segment-size=4kb"
                + sources)
            .details();

    assertThat(reports).hasSizeGreaterThan(10);
    assertThat(reports)
        .filteredOn(report -> report.getCaveats().isEmpty())
        .isNotEmpty()
        .allMatch(
            report -> report.getUpdates() == 14 * 300_000 && report.getEstimatedSupport() == 0);
  }
}
