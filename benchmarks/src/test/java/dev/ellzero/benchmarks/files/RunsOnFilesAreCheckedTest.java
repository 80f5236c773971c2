package dev.ellzero.benchmarks.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class RunsOnFilesAreCheckedTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"CSV, SUMS", "JSONL, ROWS", "PARQUET, JOIN", "CSV, DAYS"})
  void duckDbFindsWhatIsPlantedAndAnotherAnswerFailsTheRun(
      Ledgers.Format format, DuckDb.Query query) throws Exception {
    Ledgers ledgers = new Ledgers(folder, 3_000);
    ledgers.write(format);
    Contender duck = Contender.duckDb(ledgers, format, query);
    TimedProcess run = duck.run(folder);
    assertThat(run.output()).hasSize(query == DuckDb.Query.DAYS ? 365 : 2 * Ledgers.LOST);
    assertThat(run.peakBytes()).isPositive();

    Contender misled = new Contender(duck.command(), duck.answerIn(), Map.of());
    assertThatIllegalStateException()
        .isThrownBy(() -> misled.run(folder))
        .withMessageEndingWith("gave a wrong answer");
  }
}
