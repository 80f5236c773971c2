package dev.ellzero.it.release;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.cli.Main;
import dev.ellzero.it.Run;
import dev.ellzero.it.release.fixtures.FileAndTopic;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The fixture is a state folder beside its output files, stopped early in a long input file. */
class ReleasedStateFolderResumesElsewhereTest {
  @Test
  void itReadsTheRestOfTheFileAndContinuesBothOutputFiles(@TempDir Path parent) throws Exception {
    FileAndTopic input = new FileAndTopic(true);
    Path folder = ReleasedFixtures.copy("file-and-topic", parent);
    Path reports = folder.resolve("reports.csv");
    String before = Files.readString(reports);
    Files.writeString(reports, ",,,1,EXACT,torn by a cra", APPEND);
    List<String> command = new ArrayList<>(List.of("run"));
    command.addAll(input.options(folder, "--parallelism 1"));

    Run run = Run.of(command);

    assertThat(run.status()).as(run.err()).isEqualTo(Main.INCOMPLETE);
    String after = Files.readString(reports);
    assertThat(after).startsWith(before).doesNotContain("torn");
    List<CSVRecord> rows = CSVParser.parse(after, CSVFormat.RFC4180).getRecords();
    List<String> header = rows.get(0).toList();
    TreeMap<Long, Map<String, String>> revisions = new TreeMap<>();
    for (CSVRecord row : rows.subList(1, rows.size())) {
      assertThat(row.size()).as("the columns of %s", row).isEqualTo(header.size());
      assertThat(row.get(header.indexOf("status"))).isEqualTo("EXACT");
      Map<String, String> entries =
          revisions.computeIfAbsent(
              Long.valueOf(row.get(header.indexOf("revision"))), revision -> new TreeMap<>());
      assertThat(entries.put(row.get(header.indexOf("id")), row.get(header.indexOf("value"))))
          .isNull();
    }
    assertThat(revisions.keySet())
        .containsExactlyElementsOf(LongStream.range(0, revisions.size()).boxed().toList());
    assertThat(revisions.lastEntry().getValue()).isEqualTo(input.truth.total(null));
    List<Long> rejected = new ArrayList<>();
    for (String line : Files.readAllLines(folder.resolve("rejected.jsonl"))) {
      rejected.add(new ObjectMapper().readTree(line).get("position").asLong());
    }
    assertThat(rejected).isEqualTo(input.unreadableLines);
  }
}
