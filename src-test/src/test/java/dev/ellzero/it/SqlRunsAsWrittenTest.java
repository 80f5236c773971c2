package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.TableResult;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;
import org.apache.flink.util.CloseableIterator;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs the statements of docs/sql.md, and expects the table that follows them. */
@Tag("slow")
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SqlRunsAsWrittenTest {
  private static final Pattern EXAMPLE =
      Pattern.compile("(?s)```sql\n(.*?)```\n\n\\|[^\n]*\n\\|[-:|]+\n(.*?)\n\n");
  private static final Pattern SET = Pattern.compile("SET '(.*)' = '(.*)'");

  private final TestKafka kafka = TestKafka.shared();

  @Test
  void theFirstExample() throws Exception {
    follow("# Flink SQL", true);
  }

  @Test
  void anAuditByWindowFindsWindowsThatOneSideLostWhole() throws Exception {
    createTopics(1, "delete", "payments-sent", "payments-received");
    int[] messages = {5000, 5000, 5000, 1, 0, 0, 1};
    for (int minute = 0; minute < messages.length; minute++) {
      for (int i = 0; i < messages[minute]; i++) {
        String id = "p-" + minute + "-" + i;
        String json =
            "{\"id\":\"%s\",\"created\":\"2026-03-01 10:0%d:%02d\"}".formatted(id, minute, i % 60);
        kafka.send("payments-sent", 0, json);
        boolean lost = minute == 2 || minute == 3 || id.equals("p-1-17");
        for (int copies = lost ? 0 : id.equals("p-1-23") ? 2 : 1; copies > 0; copies--) {
          kafka.send("payments-received", 0, json);
        }
      }
    }
    kafka.flush();

    follow("### Audit a topic by window", false);
  }

  @Test
  void compactedTopicsAreComparedByTheirLatestValues() throws Exception {
    createTopics(3, "compact", "balances", "balances-mirror");
    // The original still has its history. The mirror has what compaction would leave of it.
    for (int i = 0; i < 3000; i++) {
      balance("balances", i, "1");
    }
    for (int i = 0; i < 3000; i++) {
      String latest = i == 0 ? "0" : i + ".5";
      boolean deleted = i % 100 == 31;
      balance("balances", i, deleted ? null : latest);
      if (i == 31 || (i != 0 && !deleted)) {
        balance("balances-mirror", i, i == 17 ? "1" : latest);
      }
    }
    balance("balances-mirror", 131, null);
    kafka.flush();

    follow("### Compare two compacted topics", true);
  }

  private void createTopics(int partitions, String policy, String... names) throws Exception {
    List<NewTopic> topics =
        Arrays.stream(names)
            .map(
                name ->
                    new NewTopic(name, partitions, (short) 1)
                        .configs(Map.of("cleanup.policy", policy)))
            .toList();
    kafka.admin().createTopics(topics).all().get();
  }

  private void balance(String topic, int account, String balance) {
    byte[] value = balance == null ? null : ("{\"balance\":" + balance + "}").getBytes(UTF_8);
    kafka.send(new ProducerRecord<>(topic, ("a-" + account).getBytes(UTF_8), value));
  }

  /** Reads a query to its end, or one without an end until it has given as many rows as shown. */
  private void follow(String heading, boolean ends) throws Exception {
    String page = Files.readString(Path.of("../docs/sql.md"));
    Matcher example = EXAMPLE.matcher(page);
    assertThat(example.find(page.indexOf(heading))).isTrue();

    TableResult result = execute(example.group(1));
    int columns = result.getResolvedSchema().getColumnCount();
    List<List<String>> shown =
        example
            .group(2)
            .lines()
            .map(
                line ->
                    Arrays.stream(line.split("\\|"))
                        .skip(1)
                        .limit(columns)
                        .map(String::strip)
                        .toList())
            .toList();
    List<List<String>> table = new ArrayList<>();
    try (CloseableIterator<Row> changes = result.collect()) {
      while ((ends || table.size() < shown.size()) && changes.hasNext()) {
        Row row = changes.next();
        List<String> cells =
            IntStream.range(0, columns).mapToObj(i -> cell(row.getField(i))).toList();
        if (row.getKind() == RowKind.INSERT || row.getKind() == RowKind.UPDATE_AFTER) {
          table.add(cells);
        } else {
          assertThat(table.remove(cells)).as("%s was there to be retracted", cells).isTrue();
        }
      }
    }
    assertThat(table).containsExactlyInAnyOrderElementsOf(shown);
  }

  private TableResult execute(String script) {
    TableEnvironment tables =
        TableEnvironment.create(
            Configuration.fromMap(
                Map.of(
                    "parallelism.default", "1",
                    "pipeline.generic-types", "false",
                    "rest.bind-address", "127.0.0.1")));
    TableResult last = null;
    for (String statement :
        script.replace("localhost:9092", kafka.bootstrapServers()).split(";\\s*")) {
      // SET belongs to the SQL client.
      Matcher set = SET.matcher(statement);
      if (set.matches()) {
        tables.getConfig().set(set.group(1), set.group(2));
      } else {
        last = tables.executeSql(statement);
      }
    }
    return last;
  }

  private static String cell(Object field) {
    return field instanceof BigDecimal number
        ? number.stripTrailingZeros().toPlainString()
        : Objects.toString(field);
  }
}
