package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.FieldRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code run --explain} and {@code ellzero explain} on files. */
class ExplainFilesTest {
  @TempDir Path folder;

  @Test
  void everyLostAndChangedRowOfAnIncidentPastTheCapacityIsShown() throws Exception {
    Random random = new Random(13);
    List<String> before = new ArrayList<>(List.of("id,state,amount"));
    List<String> after = new ArrayList<>(before);
    Map<String, String> expected = new HashMap<>();
    for (int id = 0; id < 9_000; id++) {
      before.add("o-" + id + ",paid," + id);
      int fate = random.nextInt(6);
      if (fate != 0) {
        after.add("o-" + id + (fate == 1 ? ",void," : ",paid,") + id);
      }
      String plus = before.size() + " o-" + id + ",paid," + id;
      if (fate == 0) {
        expected.put("o-" + id, List.of(plus) + " null");
      } else if (fate == 1) {
        expected.put(
            "o-" + id,
            List.of(plus, after.size() + " o-" + id + ",void," + id)
                + " "
                + List.of(new FieldRecord("state", "paid", "void")));
      }
    }
    Path reports = folder.resolve("reports.jsonl");
    Path config =
        config(
            "plus: " + Files.write(folder.resolve("before.csv"), before),
            "minus: " + Files.write(folder.resolve("after.csv"), after),
            "compare: '*'",
            "output: " + reports);

    Run workedOut = Run.of("explain --config %s --output-format json", config);
    Run run = Run.of("run --config %s --explain", config);
    Run ofTheJob = Run.of("explain --config %s --output-format json", config);

    assertThat(run.status()).as(run.err()).isZero();
    ReportRecord report = ReportJson.decode(Files.readAllBytes(reports));
    Map<String, String> found = new HashMap<>();
    for (EntryRecord entry : report.getEntries()) {
      List<String> lines =
          entry.getRecords().stream().map(r -> r.getPosition() + " " + r.getOriginal()).toList();
      found.put(entry.getId(), lines + " " + entry.getFields());
    }
    assertThat(found).hasSizeGreaterThan(2_000).isEqualTo(expected);
    assertThat(workedOut.err()).contains("worked out");
    assertThat(workedOut.details()).containsExactly(report);
    assertThat(ofTheJob.err()).contains("found revision 0");
    assertThat(ofTheJob.details()).containsExactly(report);

    Files.write(folder.resolve("before.csv"), before.subList(0, 4_000));
    Run cut = Run.of("explain --config %s", config);
    assertThat(cut.status()).isEqualTo(3);
    assertThat(cut.out()).contains("No record with this id was found", "now has 3,999");
  }

  @ParameterizedTest
  @CsvSource({"1, EXACT", "2, PARTIAL"})
  void aPartialReportOfChangesIsCompletedOnlyIfTheWindowBeforeIsWhole(int counted, String status)
      throws Exception {
    Path input =
        Files.writeString(
            folder.resolve("in.csv"), "id,t\na,2026-01-05T10:00:30Z\nb,2026-01-05T10:01:30Z\n");
    String report =
        """
        {"key":null,"windowStart":"2026-01-05T10:0%d:00Z","windowEnd":"2026-01-05T10:0%d:00Z","revision":0,\
        "status":"PARTIAL","updates":%d,"estimatedSupport":2,"part":1,"parts":1,"entries":[]}
        """;
    Path output =
        Files.writeString(
            folder.resolve("out.json"),
            report.formatted(0, 1, counted) + report.formatted(1, 2, 1));
    Path config =
        config("plus: " + input, "time: t", "window: 1m", "changes: true", "output: " + output);

    Run run =
        Run.of(
            "explain --config %s --window-start 2026-01-05T10:01:00Z --output-format json", config);

    assertThat(run.details())
        .as(run.err())
        .map(found -> found.getStatus().name())
        .containsExactly(status);
  }

  @Test
  void aReportThatIsWorkedOutIsSettledAndHasItsOwnCaveats() throws Exception {
    Path sent =
        Files.writeString(
            folder.resolve("sent.csv"),
            """
            id,t
            early,2026-01-05T09:59:59Z
            slow,2026-01-05T10:00:59Z
            lost,2026-01-05T10:00:30Z
            bad,never
            """);
    Path got =
        Files.writeString(
            folder.resolve("got.csv"),
            "id,t\nearly,2026-01-05T10:00:01Z\nslow,2026-01-05T10:01:01Z\n");
    Path config = config("plus: " + sent, "minus: " + got, "time: t", "window: 1m", "settle: 10s");

    ReportRecord report =
        Run.of(
                "explain --config %s --window-start 2026-01-05T10:00:00Z --output-format json",
                config)
            .details()
            .get(0);

    assertThat(report.getEntries()).map(EntryRecord::getId).containsExactly("lost");
    assertThat(report.getEntries().get(0).getRecords())
        .map(InputRecord::getPosition)
        .containsExactly(4L);
    assertThat(report.getCaveats())
        .map(CaveatRecord::getKind)
        .containsExactly("REJECTED", "UNSETTLED");
  }

  @ParameterizedTest
  @Tag("slow")
  @ValueSource(
      strings = {"--slide 30s", "--slide 30s --changes", "--settle 90s", "--top 3 --capacity 5"})
  void theRecordsShownAreTheInputsAndAddUpToTheJobsEntries(String more) throws Exception {
    Random random = new Random(7);
    List<String> lines = new ArrayList<>(List.of("id,k,v,t"));
    for (int n = 0; n < 1_500; n++) {
      Instant opened = Instant.parse("2026-01-05T10:00:00Z").plusSeconds(random.nextInt(600));
      String order = "o" + n + ",k" + n % 3 + ",";
      int amount = n % 100 == 0 ? 1_000_000 : 1 + random.nextInt(50);
      lines.add(order + amount + "," + opened);
      if (n % 10 != 0) {
        lines.add(order + -amount + "," + opened.plusSeconds(random.nextInt(240)));
      }
    }
    Path config =
        config(
            "plus: " + Files.write(folder.resolve("orders.csv"), lines),
            "key: k",
            "value: v",
            "time: t");

    Run run = Run.of("run --config %s --window 1m --explain --output-format json " + more, config);

    List<EntryRecord> entries =
        run.details().stream().flatMap(r -> r.getEntries().stream()).toList();
    assertThat(entries).as(run.err()).isNotEmpty();
    for (EntryRecord entry : entries) {
      assertThat(entry.getNote()).isNull();
      assertThat(entry.getRecords())
          .allMatch(r -> r.getOriginal().equals(lines.get((int) r.getPosition() - 1)))
          .allMatch(r -> r.getOriginal().startsWith(entry.getId() + ","));
      double sum = entry.getRecords().stream().mapToLong(r -> Long.parseLong(r.getValue())).sum();
      assertThat(Math.abs(sum - Double.parseDouble(entry.getValue())))
          .isLessThanOrEqualTo(entry.getError() == null ? 0 : Double.parseDouble(entry.getError()));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          run --config %s --explain --plus kafka:live                | ellzero explain
          run --config %s --explain --plus -                         | standard input
          run --config %s --explain --output kafka:reports           | a topic
          run --config %s --explain --output-format csv              | table, json or html
          run --config %s --explain --output-format avro             | table, json or html
          explain --config %s --output-format csv                    | table, json or html
          explain --config %s --window-start 2026-01-05T10:20:00Z    | starts at 2026-01-05T10:00:00Z
          explain --key eu                                           | --config FILE
          """)
  void whatCannotBeExplainedIsAWrongCall(String call, String advice) throws Exception {
    Path input = Files.writeString(folder.resolve("in.csv"), "id,t\na,2026-01-05T10:00:00Z\n");

    Run run = Run.of(call, config("plus: " + input, "time: t", "window: 1h"));

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(advice);
  }

  private Path config(String... lines) throws IOException {
    return Files.writeString(
        folder.resolve("job.yaml"),
        "id: id\nrejected: " + folder.resolve("rejected.jsonl") + "\n" + String.join("\n", lines));
  }
}
