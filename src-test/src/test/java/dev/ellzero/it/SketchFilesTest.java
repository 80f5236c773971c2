package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.ReportRecord;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SketchFilesTest {
  private static final String ROWS =
      "id,v,k,t\na,1,eu,2026-01-05T10:00:00Z\nb,2,us,2026-01-05T11:00:00Z\n";

  @TempDir private Path folder;

  private Path file(String name, CharSequence text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private Run sketching(Path input, String name, String options) {
    return Run.of(
        "sketch --plus %s --output %s --rejected %s " + options,
        input,
        folder.resolve(name),
        folder.resolve("rejected"));
  }

  private Path sketch(Path input, String name, String options) {
    Run run = sketching(input, name, options);
    assertThat(run.status()).as(run.err()).isZero();
    return folder.resolve(name);
  }

  private Run run(Path plus, Path minus, String options) {
    return Run.of(
        "run --output-format json --parallelism 2 --rejected %s --plus %s --minus %s " + options,
        folder.resolve("rejected"),
        plus,
        minus);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                   | --capacity 50           | ''              | b.sketch has capacity 50
          --scale 2            | ''                      | ''              | a.sketch has scale 2, but
          --time t --window 1h | --time t --window 1d    | ''              | b.sketch has window 1d
          --key k              | ''                      | ''              | b.sketch has no key
          ''                   | --compare v             | ''              | b.sketch has compare v
          --compare v          | --compare v,k           | ''              | pairs the sources' fields in order
          --compare v          | --compare v --id-type ip --give-up-after 0 | '' | b.sketch has id-type ip
          --exact-ids          | ''                      | ''              | b.sketch has no exact-ids
          --seed hunter2       | --seed hunter3          | --seed hunter2  | differ in their seed
          --seed hunter2       | --seed hunter2          | ''              | give it with --seed
          ''                   | ''                      | --seed hunter2  | has another seed
          ''                   | ''                      | --capacity 9    | has capacity 1000, but this run has capacity 9
          ''                   | ''                      | --window 1h     | has no window
          ''                   | ''                      | --value v       | has no value
          --compare k,t        | --compare t,k           | ''              | has compare t,k
          --compare *          | --compare * --except k  | ''              | has no except
          --compare * --except t | --compare * --except t | --except k    | this run has except k
          ''                   | ''                      | --with key=k    | has no key
          --key k              | --key k                 | --key t         | has key k, but this run has key t
          ''                   | ''                      | --explain       | --explain cannot be used with sketches
          ''                   | ''                      | --layout plain  | --layout plain cannot be used with sketches
          """)
  void settingsThatDifferAreRefusedByName(String first, String second, String job, String message)
      throws IOException {
    Path rows = file("rows.csv", ROWS);
    sketching(rows, "a.sketch", "--id id " + first);
    sketching(rows, "b.sketch", "--id id " + second);

    Run run = run(folder.resolve("a.sketch"), folder.resolve("b.sketch"), job);

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(message).doesNotContain("hunter");
  }

  @Test
  void aCutFileACopyInAFolderAndExplainAreRefused() throws IOException {
    Path rows = file("rows.csv", ROWS);
    Path all = Files.createDirectory(folder.resolve("all"));
    Path whole = sketch(rows, "all/a.sketch", "--id id");
    Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(Files.readAllBytes(whole), 100));
    Files.copy(whole, all.resolve("b.sketch"));

    Run refused = run(cut, rows, "");
    assertThat(refused.status()).isEqualTo(1);
    assertThat(refused.out()).isEmpty();
    assertThat(refused.err()).contains("cut short or damaged");
    assertThat(run(all, rows, "").err()).contains("would count twice");
    assertThat(Run.of("explain --config %s", file("job.yaml", "plus: " + whole)).err())
        .contains("explain cannot be used with sketches");
  }

  @Test
  void aSourceThatCannotBeReadLeavesNoFile() throws IOException {
    Run run = sketching(file("rows.csv", ROWS), "a.sketch", "--id id --value k");

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("line 2", "No sketch file was written");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("rows.csv", "rejected");
  }

  @Test
  void theOutputOfAJobsConfigurationIsNotOverwritten() throws IOException {
    Path reports = file("reports.csv", "kept");
    Path config =
        file(
            "job.yaml",
            "plus: %s\nid: id\nname: audit\noutput: %s\n"
                .formatted(file("rows.csv", ROWS), reports));

    assertThat(Run.of("sketch --config %s", config).status()).isEqualTo(2);
    assertThat(
            Run.of("sketch --config %s --output %s", config, folder.resolve("a.sketch")).status())
        .isZero();
    assertThat(reports).hasContent("kept");
  }

  @Test
  @Tag("slow")
  void aFolderOfSketchesMinusRecordsOrTheirSketchIsTheExactSum() throws IOException {
    Random random = new Random(14);
    ExactSum exact = new ExactSum();
    List<StringBuilder> sites =
        Stream.generate(() -> new StringBuilder("id,v,k,t\n")).limit(2).toList();
    StringBuilder bank = new StringBuilder("ref,v,k,t\n");
    for (int id = 0; id < 20_000; id++) {
      String key = "k" + random.nextInt(3);
      Instant time = Instant.parse("2026-01-05T10:00:00Z").plusSeconds(random.nextInt(10_000));
      BigDecimal value = BigDecimal.valueOf(random.nextInt(100_000), 2);
      String row = id + "," + value + "," + key + "," + time + "\n";
      if (random.nextInt(400) > 0) {
        sites.get(id % 2).append(row);
        exact.add(key, id, value, time);
      }
      if (random.nextInt(400) > 0) {
        bank.append(row);
        exact.add(key, id, value.negate(), time);
      }
    }
    String options =
        " --value v --key k --time t --window 1h --slide 30m --capacity 80 --id-type long --scale 2 --seed s";
    Path all = Files.createDirectory(folder.resolve("all"));
    sketch(file("0.csv", sites.get(0)), "all/0.sketch", "--id id" + options);
    sketch(file("1.csv", sites.get(1)), "all/1.sketch", "--id id" + options);
    Path records = file("bank.csv", bank);

    for (Run run :
        List.of(
            run(all, records, "--with id=ref --seed s"),
            run(all, sketch(records, "bank.sketch", "--id ref" + options), "--seed s"))) {
      assertThat(run.status()).as(run.err()).isZero();
      assertThat(ExactSum.bySlot(run.details()))
          .isEqualTo(exact.windows(Duration.ofHours(1), Duration.ofMinutes(30), false));
      assertThat(run.details()).allSatisfy(report -> assertThat(report.getCaveats()).isEmpty());
    }
  }

  @Test
  @Tag("slow")
  void comparedRowsKeepTheirKindsAndARejectedOneIsNoBareLoss() throws IOException {
    Path here = file("here.csv", "id,v,loaded\na,1,x\nb,2,x\n,3,x\n");
    Path there = file("there.csv", "id,v\na,1\nb,5\nc,3\n");

    assertThat(sketching(here, "a.sketch", "--id id --compare * --except loaded").status())
        .isEqualTo(3);
    ReportRecord report = run(folder.resolve("a.sketch"), there, "").details().get(0);

    assertThat(report.getEntries())
        .extracting(entry -> entry.getId() + " " + entry.getKind())
        .containsExactlyInAnyOrder("b changed", "c extra");
    assertThat(report.getCaveats())
        .extracting(caveat -> caveat.getKind() + " " + caveat.getCount())
        .containsExactly("REJECTED 1");
  }

  @Test
  @Tag("slow")
  void aReportPastTheCapacitySaysThatSketchesAreNotReplayed() throws IOException {
    String many =
        IntStream.range(0, 3_000)
            .mapToObj(id -> "i" + id)
            .collect(Collectors.joining("\n", "id\n", "\n"));

    Run run =
        run(
            sketch(file("many.csv", many), "a.sketch", "--id id --capacity 10"),
            file("rows.csv", ROWS),
            "");

    assertThat(run.status()).isEqualTo(3);
    assertThat(run.details().get(0).getReason()).contains("A sketch cannot be enlarged");
  }
}
