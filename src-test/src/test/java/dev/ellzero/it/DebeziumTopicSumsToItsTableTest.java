package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DebeziumTopicSumsToItsTableTest {
  private static final String COLUMNS =
      "[{'field':'id','type':'int32'},{'field':'balance','type':'bytes',"
          + "'name':'org.apache.kafka.connect.data.Decimal','parameters':{'scale':'2'}}]";
  private static final String SCHEMA =
      "{'type':'struct','fields':[{'field':'before','fields':"
          + COLUMNS
          + "},{'field':'after','fields':"
          + COLUMNS
          + "}]}";

  @Test
  void changesMinusAnExportLeaveOnlyTheRowThatDiffers(@TempDir Path folder) throws Exception {
    TestKafka kafka = TestKafka.shared();
    String topic = kafka.topic("accounts", 2);
    Map<Integer, BigDecimal> table = new HashMap<>();
    Random random = new Random(5);
    for (int change = 0; change < 3_000; change++) {
      int id = random.nextInt(400);
      BigDecimal before = table.remove(id);
      BigDecimal after =
          before != null && random.nextInt(4) == 0 ? null : BigDecimal.valueOf(random.nextInt(), 2);
      kafka.send(
          topic,
          id % 2,
          event(before == null ? "c" : after == null ? "d" : "u", id, before, after));
      if (after == null) {
        kafka.send(new ProducerRecord<>(topic, id % 2, new byte[] {1}, null));
      } else {
        table.put(id, after);
      }
    }
    kafka.send(topic, 0, event("u", 999, null, BigDecimal.valueOf(100, 2)));
    kafka.flush();
    table.merge(7, new BigDecimal("0.01"), BigDecimal::add);
    StringBuilder export = new StringBuilder("ID,Balance\n");
    table.forEach((id, balance) -> export.append(id + "," + balance + "\n"));
    Path csv = Files.writeString(folder.resolve("export.csv"), export);
    Path rejected = folder.resolve("rejected.jsonl");

    Run run =
        Run.of(
            "run --plus kafka:%s --minus %s --id id --value balance --bootstrap-servers %s --bounded --capacity 10"
                + " --rejected %s --output-format json",
            topic, csv, kafka.bootstrapServers(), rejected);

    assertThat(run.status()).as(run.err()).isEqualTo(3);
    assertThat(ExactSum.exact(run.reports().get(0))).isEqualTo(Map.of("7", "-0.01"));
    assertThat(Files.readAllLines(rejected))
        .singleElement()
        .asString()
        .contains(topic, "REPLICA IDENTITY FULL");
  }

  @Test
  void anIdFromTheKafkaKeyCountsTheRowsThatExist(@TempDir Path folder) throws Exception {
    TestKafka kafka = TestKafka.shared();
    String topic = kafka.topic("accounts", 2);
    Map<String, String> table = new HashMap<>();
    Random random = new Random(8);
    for (int change = 0; change < 300; change++) {
      int id = random.nextInt(12);
      boolean existed = table.put(String.valueOf(id), "1") != null;
      boolean deleted = existed && random.nextInt(3) == 0;
      byte[] key = ("{\"id\":" + id + "}").getBytes(UTF_8);
      String operation = deleted ? "d" : existed ? "u" : "c";
      String event = event(operation, id, null, deleted ? null : BigDecimal.ONE);
      kafka.send(new ProducerRecord<>(topic, id % 2, key, event.getBytes(UTF_8)));
      if (deleted) {
        kafka.send(new ProducerRecord<>(topic, id % 2, key, null));
        table.remove(String.valueOf(id));
      }
    }
    kafka.flush();

    Run run =
        Run.of(
            "run --plus kafka:%s --id kafka:key.id --bootstrap-servers %s --bounded --capacity 20"
                + " --rejected %s --output-format json",
            topic, kafka.bootstrapServers(), folder.resolve("rejected.jsonl"));

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(ExactSum.exact(run.reports().get(0))).isNotEmpty().isEqualTo(table);
  }

  private static String event(String operation, int id, BigDecimal before, BigDecimal after) {
    return "{'schema':%s,'payload':{'before':%s,'after':%s,'op':'%s'}}"
        .formatted(SCHEMA, row(id, before), row(id, after), operation)
        .replace('\'', '"');
  }

  private static String row(int id, BigDecimal balance) {
    return balance == null
        ? "null"
        : "{'id':%d,'balance':'%s'}"
            .formatted(
                id, Base64.getEncoder().encodeToString(balance.unscaledValue().toByteArray()));
  }
}
