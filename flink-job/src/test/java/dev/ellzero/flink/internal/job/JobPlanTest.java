package dev.ellzero.flink.internal.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.ReportFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobPlanTest {
  @TempDir Path folder;

  private static JobPlan plan(String line) {
    return JobPlan.parse(List.of(line.split(" ")));
  }

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void withSetsAnOptionForTheSourceBeforeIt() {
    JobPlan plan =
        plan(
            "--id ref --minus kafka:a --plus kafka:b --with id=no --with bootstrap-servers=b:1"
                + " --minus kafka:c --with id=third --changes --window 1h");
    assertThat(plan.sources())
        .extracting(s -> s.sign() + s.location() + " " + s.settings().get(SourceOptions.ID))
        .containsExactly("-1kafka:a ref", "1kafka:b no", "-1kafka:c third");
    assertThat(plan.sources())
        .extracting(source -> KafkaAccess.from(source.settings()).bootstrapServers())
        .containsExactly("localhost:9092", "b:1", "localhost:9092");
    assertThat(plan.windows().changes()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "--multiply 0.01, 4",
    "--multiply 1e-8, 8",
    "--round 2, 2",
    "--round 2 --scale 3, 3",
    "--round 2 --minus kafka:b --with round=6, 6",
    "--debezium-decimals 3 --multiply 0.01, 5",
    "--debezium-decimals 1 --multiply 100, 0"
  })
  void theScaleFollowsMultiplyAndRound(String options, int scale) {
    assertThat(plan("--plus kafka:a --id id --value v " + options).spec().scale()).isEqualTo(scale);
  }

  @Test
  void whatChangesAnAmountIsPinnedUnderANameThatReleasedStateHas() throws IOException {
    String source = "+" + file("a.csv", "id,v,w\n");
    String start = "--plus " + source.substring(1) + " --id id --value v";
    assertThat(plan(start + " --skip-last 0").pinned()).containsEntry("value of " + source, "v");
    assertThat(
            Stream.of(
                    "",
                    " --multiply 2",
                    " --round 4",
                    " --null x",
                    " --skip-last 1",
                    " --sheet May",
                    " --with credit=v --with debit=w",
                    " --with credit=w --with debit=v")
                .map(option -> plan(start + option).pinned().get("value of " + source)))
        .doesNotHaveDuplicates();
  }

  @Test
  void theCommandLineWinsOverTheYamlFile() throws IOException {
    Path config =
        file(
            "job.yaml",
            """
            plus: kafka:a
            minus:
              - source: kafka:b
                id: [region, no]
            id: 007
            capacity: 5
            bounded: true
            output: out.csv
            kafka:
              sasl.jaas.config: file:%s
            """
                .formatted(file("secret", "the secret\n")));
    JobPlan plan = plan("--config " + config + " --capacity 9");
    assertThat(plan.spec().capacity()).isEqualTo(9);
    assertThat(plan.bounded()).isTrue();
    assertThat(plan.format()).isEqualTo(ReportFormat.CSV);
    assertThat(plan.sources())
        .extracting(source -> source.settings().get(SourceOptions.ID))
        .containsExactly("007", "region,no");
    assertThat(KafkaAccess.from(plan.settings()).properties())
        .containsEntry("sasl.jaas.config", "the secret");
    assertThat(plan.toString()).doesNotContain("the secret");
  }

  @Test
  void brokenYamlIsNamedByLineAndNotQuoted() throws IOException {
    Path config = file("job.yaml", "plus: kafka:a\nseed: \"hunter2\" x: y\n");
    assertThatThrownBy(() -> plan("--config " + config))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("job.yaml line 2")
        .hasMessageNotContaining("hunter2");
  }

  /** A restore checks only the settings that both sides have, so one of those must differ. */
  @Test
  void whatIsComparedIsPinnedUnderASettingThatAllStateHas() {
    assertThat(plan("--plus kafka:a --id i").pinned()).containsEntry("id of +kafka:a", "i");
    assertThat(
            Stream.of(
                    "",
                    " --compare a",
                    " --compare a,b",
                    " --compare a --id-type uuid",
                    " --compare *",
                    " --compare * --except a")
                .map(
                    options ->
                        plan("--plus kafka:a --id i" + options).pinned().get("id of +kafka:a")))
        .doesNotHaveDuplicates();
  }

  @Test
  void anInputIsNeverOverwritten() throws IOException {
    Path input = file("in.csv", "id\n1\n");
    assertThatThrownBy(() -> plan("--plus " + input + " --id id --output " + folder + "/./in.csv"))
        .hasMessageContaining("is also an input");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --capacity 0                         | expected a whole number from 1
          --window 5                           | expected a duration
          --slide 1m                           | --slide needs --window
          --window 1m --slide 2m               | slide is longer
          --settle 1m                          | --settle needs --window
          --window 1m --settle 0               | --settle
          --window 1m --slide 10s --settle 1m  | --settle: with a slide
          --window 1m --changes --settle 1m    | not their changes
          --window 1m --top 5 --settle 1m      | --top gives estimates
          --window 1d --slide 1s               | 86400 panes
          --window 1m --report-every 1s        | needs a running total
          --id-type long --id-bytes 20         | --id-bytes needs --id-type text
          --decoder smp                        | needs --layout plain
          --output kafka:a                     | is also an input
          --output kafka:b --output-format csv | avro or json
          --state-dir s --output r.html        | cannot be continued
          --with capacity=5                    | no option "capacity" here
          --with flink.x=5                     | no option "flink.x" here
          --seed env:ELLZERO_UNSET_VARIABLE    | is not set
          --compare a                          | --compare needs --id too
          --id i --except a                    | --except needs --compare '*'
          --id i --compare a --except a        | --except needs --compare '*'
          --id i --compare * --except kafka:key | expected a field of the row
          --id i --compare a --value v         | cannot be used with --value
          --id i --compare a --with value=v    | cannot be used with --value
          --id i --compare a --top 5           | cannot be used with --top
          --id i --compare a --min-abs 2       | cannot be used with --min-abs
          --id i --compare a --layout plain    | cannot be used with --layout plain
          --id i --with compare=a --minus kafka:b | kafka:a has "a" and kafka:b has none
          --id i --compare a,b --minus kafka:b --with compare=a | pairs the sources' fields in order
          --id i --compare * --minus kafka:b --with compare=a | '*' only with '*'
          --kafka isolation.level=read_uncommitted | aborted records
          """)
  void aWrongCallNamesItsCause(String options, String message) {
    assertThatThrownBy(() -> plan("--plus kafka:a " + options))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }
}
