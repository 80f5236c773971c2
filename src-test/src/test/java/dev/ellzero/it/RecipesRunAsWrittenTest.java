package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Takes each recipe's files, command and table of results from the manual. */
class RecipesRunAsWrittenTest {
  private static final Pattern FILE = Pattern.compile("(?s)`([\\w.]+)`:\n\n```\\w+\n(.*?)```");
  private static final Pattern COMMAND = Pattern.compile("(?s)```sh\nellzero (.*?)```");
  private static final Pattern RESULT = Pattern.compile("(?m)^\\| `(.+?)` \\| (\\S+) \\|");

  @TempDir Path folder;

  @Test
  void auditAMirroredTopic() throws Exception {
    TestKafka kafka = TestKafka.shared();
    kafka
        .admin()
        .createTopics(
            List.of(
                new NewTopic("orders", 2, (short) 1), new NewTopic("orders-mirror", 3, (short) 1)))
        .all()
        .get();
    for (int order = 0; order < 5_000; order++) {
      byte[] key = ("o-" + order).getBytes(UTF_8);
      kafka.send(new ProducerRecord<>("orders", key, "paid".getBytes(UTF_8)));
      for (int copies = order == 17 ? 0 : order == 23 ? 2 : 1; copies > 0; copies--) {
        kafka.send(
            new ProducerRecord<>(
                "orders-mirror", key, (order == 31 ? "void" : "paid").getBytes(UTF_8)));
      }
    }
    kafka.flush();

    follow("Audit a mirrored topic", "--bootstrap-servers", kafka.bootstrapServers());
  }

  @Test
  void reconcileTwoLedgers() throws Exception {
    follow("Reconcile two ledgers");
  }

  @Test
  @Tag("slow")
  void reconcileABankStatement() throws Exception {
    assertThat(follow("Reconcile a bank statement").err())
        .contains("left out line 5 (Total,120.00,57.50)");
  }

  @Test
  void findOrdersThatNeverClosed() throws Exception {
    follow("Find orders that never closed");
  }

  @Test
  void findOrdersThatStayedOpenTooLong() throws Exception {
    follow("Find orders that stayed open too long");
  }

  private Run follow(String title, String... extra) throws Exception {
    String recipe =
        Stream.of(Files.readString(Path.of("../docs/recipes.md")).split("\n## "))
            .filter(section -> section.startsWith(title))
            .findFirst()
            .orElseThrow();
    List<String> words =
        new ArrayList<>(
            Run.words(
                COMMAND
                    .matcher(recipe)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1)
                    .replace("\\\n", " ")));
    for (Matcher file = FILE.matcher(recipe); file.find(); ) {
      Collections.replaceAll(
          words,
          file.group(1),
          Files.writeString(folder.resolve(file.group(1)), file.group(2)).toString());
    }
    words.addAll(List.of(extra));
    words.addAll(List.of("--output-format", "json"));
    List<Map.Entry<String, String>> promised =
        RESULT.matcher(recipe).results().map(row -> Map.entry(row.group(1), row.group(2))).toList();

    Run run = Run.of(words);

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.details())
        .allMatch(report -> report.getStatus() == ReportStatus.EXACT)
        .flatMap(ReportRecord::getEntries)
        .map(entry -> Map.entry(entry.getId(), entry.getValue()))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(promised);
    return run;
  }
}
