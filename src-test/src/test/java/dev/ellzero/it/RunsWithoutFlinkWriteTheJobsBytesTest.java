package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.direct.DirectRun;
import dev.ellzero.flink.internal.job.JobPlan;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Any {@code --flink} setting has a run on files use Flink, and so gives the reference. */
class RunsWithoutFlinkWriteTheJobsBytesTest {
  @TempDir static Path folder;

  /**
   * The files are large enough to be cut into blocks, and only one of them has rejected records.
   */
  @BeforeAll
  static void writeFiles() throws IOException {
    Random random = new Random(17);
    StringBuilder sent = new StringBuilder("id,shop,time,amount\n");
    StringBuilder received = new StringBuilder();
    for (int id = 0; id < 12_000; id++) {
      String shop = List.of("north", "south", "", "Ōsaka").get(random.nextInt(4));
      // Some hours have no record.
      Instant time =
          Instant.parse("2026-01-05T00:00:00Z")
              .plusSeconds(random.nextInt(3 * 3_600) + (id % 5 == 0 ? 9 * 3_600 : 0));
      int amount = 1 + random.nextInt(1_000);
      sent.append("o-%d,%s,%s,%d.50\n".formatted(id, shop, time, amount));
      for (int copies = id % 401 == 0 ? 0 : id % 1_013 == 0 ? 2 : 1; copies > 0; copies--) {
        received.append(
            "{\"id\":\"o-%d\",\"shop\":\"%s\",\"time\":\"%s\",\"amount\":%d.5}\n"
                .formatted(id, shop, time, amount + (id % 997 == 0 ? 1 : 0)));
      }
      sent.append(
          switch (id) {
            case 3_000 -> ",north,2026-01-05T01:10:00Z,1\n";
            case 7_000 -> ",lonely,2026-01-05T06:10:00Z,1\n";
            case 9_000 -> "o-2," + "k".repeat(5_000) + ",2026-01-05T02:10:00Z,1\n";
            default -> "";
          });
    }
    Files.writeString(folder.resolve("sent.csv"), sent);
    Files.writeString(folder.resolve("footed.csv"), sent + "Total\n");
    Files.writeString(folder.resolve("received.jsonl"), received);
    Files.writeString(folder.resolve("empty.csv"), "id,shop,time,amount\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "sent.csv|--value amount --check",
        "footed.csv|--value amount --key shop --min-abs 300 --output-format csv",
        "sent.csv|--time time --window 1h --key shop --lateness 2h --output-format json",
        "footed.csv|--time time --window 50m --slide 20m --value amount --output-format json",
        "sent.csv|--time time --window 2h --slide 1h --changes --key shop --output-format json",
        "sent.csv|--compare * --key shop --explain --output-format json",
        "empty.csv|--value amount --key shop --time time --window 1d --output-format json",
        "empty.csv|--value amount --capacity 20 --top 5",
        "empty.csv|--value amount --max-capacity 2000 --output-format json",
        "sent.csv|--time time --window 1s --max-open-windows 100 --give-up-after 0",
        "sent.csv|--value time"
      })
  void forEveryKindOfTrigger(String plus, String options) throws IOException {
    Path rejected = folder.resolve("rejected.jsonl");
    List<String> arguments =
        Run.words(
            "run --plus %s --minus %s --id id --rejected %s " + options,
            folder.resolve(plus),
            folder.resolve("received.jsonl"),
            rejected);
    assertThat(DirectRun.suits(JobPlan.parse(arguments.subList(1, arguments.size())))).isTrue();
    Files.writeString(rejected, "");
    Run direct = Run.of(arguments);
    String rejectedDirectly = Files.readString(rejected);

    arguments.addAll(List.of("--flink", "pipeline.name=reference"));
    assertThat(DirectRun.suits(JobPlan.parse(arguments.subList(1, arguments.size())))).isFalse();
    Files.writeString(rejected, "");
    Run onFlink = Run.of(arguments);

    assertThat(direct.status()).isEqualTo(onFlink.status());
    assertThat(direct.out()).isEqualTo(onFlink.out());
    if (direct.status() == 1) {
      // Either file may be the first to fail.
      assertThat(direct.err()).endsWith(onFlink.err().substring(onFlink.err().lastIndexOf(';')));
    } else {
      assertThat(direct.out()).isNotEmpty();
      // The job has several subtasks that list rejected records.
      assertThat(direct.err().lines().sorted()).isEqualTo(onFlink.err().lines().sorted().toList());
      assertThat(rejectedDirectly.lines().sorted())
          .isEqualTo(Files.readAllLines(rejected).stream().sorted().toList());
    }
  }

  @ParameterizedTest
  @EnabledOnOs(OS.LINUX)
  @CsvSource({
    "--output, --rejected, cannot write /dev/full",
    "--rejected, --output, cannot write the rejected records to /dev/full"
  })
  void aFullDiskIsNamed(String full, String other, String message) {
    Run run =
        Run.of(
            "run --plus %s --id shop %s /dev/full %s %s",
            folder.resolve("footed.csv"), full, other, folder.resolve("other"));

    assertThat(run.status()).isOne();
    assertThat(run.err()).startsWith("ellzero: " + message);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--report-every 1s",
        "--time time --window 1h --settle 1h",
        "--state-dir state",
        "--http 8080",
        "--output kafka:reports"
      })
  void otherRunsAreLeftToFlink(String options) {
    assertThat(
            DirectRun.suits(
                JobPlan.parse(
                    Run.words("--plus %s --id id " + options, folder.resolve("sent.csv")))))
        .isFalse();
  }
}
