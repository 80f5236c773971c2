package dev.ellzero.it;

import static dev.ellzero.it.ExactSum.bySlot;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.EntryRecord;
import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileWindowsTest {
  private static final String RUN =
      "run --plus %s --id id --value v --key k --time t --output-format json";

  private final ExactSum truth = new ExactSum();
  private final StringBuilder rows = new StringBuilder("k,id,v,t\n");
  private Path folder;

  @BeforeEach
  void useFolder(@TempDir Path temporary) {
    folder = temporary;
  }

  @ParameterizedTest
  @CsvSource({"60,60,false", "60,20,false", "60,25,false", "60,60,true", "60,25,true"})
  void windowsOfAnUnsortedFileEqualTheExactSums(int size, int slide, boolean changes)
      throws Exception {
    Path file = shuffledRows();
    Run run =
        Run.of(
            RUN + " --window %sm --slide %sm" + (changes ? " --changes" : ""), file, size, slide);

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(bySlot(run.reports()))
        .isEqualTo(truth.windows(Duration.ofMinutes(size), Duration.ofMinutes(slide), changes));
  }

  @Test
  void theOutputIsTheSameAtAnyParallelism() throws Exception {
    Path file = shuffledRows();
    Run one = Run.of(RUN + " --window 1h --capacity 8 --parallelism 1", file);
    Run three = Run.of(RUN + " --window 1h --capacity 8 --parallelism 3", file);
    assertThat(one.reports()).isNotEmpty();
    assertThat(three.out()).isEqualTo(one.out());
  }

  @Test
  void changesWithTopNameTheHeavyChangers() throws Exception {
    Instant first = Instant.parse("2026-01-05T10:00:00Z");
    Instant second = first.plusSeconds(3_600);
    Random random = new Random(3);
    for (int id = 0; id < 5_000; id++) {
      int steady = random.nextInt(1_000_000);
      row("k", "id" + id, steady, first);
      row(
          "k",
          "id" + id,
          steady + 1 + random.nextInt(3) + (id < 5 ? 9_000 * (id - 2) + 4_000 : 0),
          second);
    }
    Run run = Run.of(RUN + " --window 1h --changes --capacity 50 --top 5", write());

    ReportRecord report = run.reports().get(1);
    Map<String, String> exact =
        truth
            .windows(Duration.ofHours(1), Duration.ofHours(1), true)
            .get(new ExactSum.Slot("k", second));
    assertThat(run.status()).isZero();
    assertThat(report.getStatus()).isEqualTo(ReportStatus.APPROXIMATE);
    assertThat(report.getEntries())
        .extracting(EntryRecord::getId)
        .containsExactly("id4", "id0", "id3", "id1", "id2");
    for (EntryRecord entry : report.getEntries()) {
      BigDecimal off =
          new BigDecimal(entry.getValue()).subtract(new BigDecimal(exact.get(entry.getId())));
      assertThat(off.abs()).isLessThanOrEqualTo(new BigDecimal(entry.getError()));
    }
  }

  @Test
  void aMinimumLeavesOutSmallEntriesAndTheReportSaysSo() throws Exception {
    Path file = shuffledRows();
    Run run = Run.of(RUN + " --min-abs 12.5", file);
    assertThat(run.reports()).hasSize(3);
    for (ReportRecord report : run.reports()) {
      Map<String, String> large = new HashMap<>(truth.total(report.getKey()));
      assertThat(report.getEstimatedSupport()).isEqualTo(large.size());
      large.values().removeIf(value -> Math.abs(Double.parseDouble(value)) < 12.5);
      assertThat(ExactSum.exact(report)).isNotEmpty().isEqualTo(large);
      assertThat(report.getMissedBelow()).isEqualTo("12.5");
    }
  }

  @Test
  void aSourceWithNoRecordsIsNamed() throws Exception {
    Path empty = Files.writeString(folder.resolve("empty.csv"), rows);
    Run run = Run.of(RUN + " --minus %s", shuffledRows(), empty);
    assertThat(run.err()).contains("empty.csv has no records").doesNotContain("rows.csv has no");
  }

  @Test
  void tooManyOpenWindowsStopTheRun() throws Exception {
    Run run = Run.of(RUN + " --window 1s --max-open-windows 50", shuffledRows());
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("more than 50 windows are open", "--max-open-windows");
    assertThat(run.out()).isEmpty();
  }

  @Test
  void aRejectedRowIsKeptWithItsLineAndSetsTheExitStatus() throws Exception {
    row("k", "a", 1, Instant.EPOCH);
    rows.append("k,b,oops,1970-01-01T00:00:00Z\n");
    row("k", "c", 3, Instant.EPOCH);
    Path rejected = folder.resolve("rejected.jsonl");
    Run run = Run.of(RUN + " --rejected %s", write(), rejected);

    assertThat(run.status()).isEqualTo(3);
    assertThat(ExactSum.exact(run.reports().get(0))).isEqualTo(truth.total("k"));
    assertThat(run.err()).contains("rows.csv line 3", "oops", "1 rejected");
    assertThat(Files.readAllLines(rejected)).singleElement().asString().contains("k,b,oops,");
  }

  @Test
  void aFileThatStartsWithOnlyBadRowsStopsEarly() throws Exception {
    rows.append("k,a,oops,1970-01-01T00:00:00Z\n".repeat(500));
    Run run = Run.of(RUN + " --header 1 --rejected %s", write(), folder.resolve("rejected"));
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("line 2", "oops", "first 100 records were all rejected");
  }

  /** Times on both sides of 1970, in no order, with hours of silence for each key. */
  private Path shuffledRows() throws IOException {
    Random random = new Random(2);
    for (int i = 0; i < 1_000; i++) {
      int key = random.nextInt(3);
      long minute = random.nextInt(4) * 300 + key * 50 + random.nextInt(100) - 400;
      Instant time = Instant.ofEpochMilli(minute * 60_000 - random.nextInt(2));
      row("key" + key, "id" + random.nextInt(30), (random.nextInt(41) - 20) / 2.0, time);
    }
    return write();
  }

  private void row(String key, String id, Number value, Instant time) {
    rows.append(key + "," + id + "," + value + "," + time + "\n");
    truth.add(key, id, value, time);
  }

  private Path write() throws IOException {
    return Files.writeString(folder.resolve("rows.csv"), rows);
  }
}
