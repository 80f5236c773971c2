package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.Outcome.message;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.Update;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TheIdDecidesBetweenMessagesAndRowsTest {
  private static final String KEY = "{'id':7}";

  private static String event(String operation, Integer before, Integer after, int lsn) {
    return "{'before':%s,'after':%s,'source':{'table':'acct','lsn':%d,'ts_ms':1767607200000},'op':'%s','ts_ms':1767607200500}"
        .formatted(row(before), row(after), lsn, operation);
  }

  private static String row(Integer balance) {
    return balance == null ? "null" : "{'id':7,'bal':" + balance + "}";
  }

  /** One row is created, updated and deleted, and a tombstone follows. */
  private static List<ConsumerRecord<byte[], byte[]>> life(String envelope) {
    return List.of(
        message(KEY, envelope.formatted(event("c", null, 10, 1))),
        message(KEY, envelope.formatted(event("u", 10, 11, 2))),
        message(KEY, envelope.formatted(event("d", 11, null, 3))),
        message(KEY, null));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id=kafka:key.id",
        "id=kafka:key.*",
        "id=kafka:key.id time=source.ts_ms",
        "id=kafka:key.id time=ts_ms key=source.table",
        "id=source.table,kafka:key.id",
        "id=source.table",
        "id=kafka:key.id sign=source.table plus-when=acct",
        "id=kafka:key format=debezium-json",
        "id=id sign=op plus-when=c,u minus-when=d",
        "id=id sign=op plus-when=c,u,d ignore-when=r"
      })
  void aRowCountsOneUntilItIsDeleted(String options) throws InterruptedException {
    for (String envelope : List.of("%s", "{'schema':{},'payload':%s}")) {
      for (int events = 1; events <= 4; events++) {
        assertThat(Outcome.ofTopic(life(envelope).subList(0, events), options.split(" ")).clean())
            .hasSize(1)
            .containsValue(events <= 2 ? "1" : "0");
      }
    }
  }

  @Test
  void aPathMayStartInKafkaConnectsEnvelope() throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> records =
        new ArrayList<>(life("{'schema':{},'payload':%s}"));
    records.add(message(KEY, "{'schema':null,'payload':null}"));

    Outcome outcome = Outcome.ofTopic(records, "id=kafka:key.id", "time=payload.source.ts_ms");

    assertThat(outcome.clean()).containsExactly(entry("7", "0"));
    assertThat(outcome.times).containsOnly(1_767_607_200_000L);
    assertThat(Outcome.ofTopic(records, "id=kafka:key.id").clean())
        .containsExactly(entry("7", "0"));
  }

  @Test
  void changeEventsInAvroAreRecognisedToo() throws IOException, InterruptedException {
    Schema row = SchemaBuilder.record("Row").fields().requiredLong("id").endRecord();
    Schema envelope =
        SchemaBuilder.record("Envelope")
            .fields()
            .name("before")
            .type()
            .optional()
            .type(row)
            .name("after")
            .type()
            .optional()
            .type(row)
            .requiredString("op")
            .endRecord();
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    for (String operation : List.of("c", "u", "d")) {
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      new GenericDatumWriter<>(envelope)
          .write(
              new GenericRecordBuilder(envelope)
                  .set(
                      operation.equals("d") ? "before" : "after",
                      new GenericRecordBuilder(row).set("id", 7L).build())
                  .set("op", operation)
                  .build(),
              EncoderFactory.get().directBinaryEncoder(bytes, null));
      records.add(Outcome.record("{\"id\":7}".getBytes(UTF_8), bytes.toByteArray()));
    }

    assertThat(Outcome.ofTopic(records, "id=kafka:key.id", "schema=" + envelope).clean())
        .as("no column is named, so the update needs no before")
        .containsExactly(entry("7", "0"));
  }

  @Test
  void anUnreadablePayloadIsAFaultOnlyInAChangeStream() throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> opaque =
        List.of(
            message(KEY, "\u0008\u0001 'op'"),
            message(KEY, "{'op':'c'"),
            message(KEY, "{'op':'refund','after':1}"),
            message(KEY, "{'id':7,'__op':'d','__deleted':'true'}"));
    assertThat(Outcome.ofTopic(opaque, "id=kafka:key.id").clean()).containsExactly(entry("7", "4"));

    Outcome changes =
        Outcome.ofTopic(
            List.of(message(KEY, "{'before':{'id'"), life("%s").get(0), opaque.get(0)),
            "id=kafka:key.id");
    assertThat(changes.sums).containsExactly(entry("7", "1"));
    assertThat(changes.rejected).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "id=source.lsn | {1=1, 2=1, 3=1}",
        "id=kafka:key.id,source.lsn | {7, 1=1, 7, 2=1, 7, 3=1}",
        "id=op | {c=1, d=1, u=1}",
        "id=kafka:key.id key=op | {7=3}",
        "id=kafka:key.id value=after.bal empty-is-zero | {7=21}",
        "id=kafka:key.id sign=op plus-when=c minus-when=d ignore-when=u | {7=0}",
        "id=kafka:key.id sign=op plus-when=c,u,d | {7=3}",
        "id=after.id sign=op plus-when=c,u ignore-when=d | {7=2}"
      })
  void fieldsThatNameTheEventItselfReadItAsPlainData(String options, String sums)
      throws InterruptedException {
    assertThat(Outcome.ofTopic(life("%s"), options.split(" ")).clean()).hasToString(sums);
  }

  @Test
  void aRawIdCountsMessagesAndTombstonesUnlessAColumnIsNamed() throws InterruptedException {
    String key = "{\"id\":7}";
    assertThat(Outcome.ofTopic(life("%s"), "id=kafka:key").clean())
        .containsExactly(entry(key, "4"));
    assertThat(Outcome.ofTopic(life("%s"), "id=kafka:key", "value=bal").clean())
        .containsExactly(entry(key, "0"));
    assertThat(Outcome.ofTopic(life("%s"), "id=kafka:key", "key=bal").clean())
        .containsExactly(entry(key, "0"));
  }

  @Test
  void aTombstoneCancelsNoPayload() throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> records =
        List.of(
            message("k", null),
            message("k", ""),
            message("k", "null"),
            message("k", "\\x<tombstone>"),
            message(null, null));
    String lookalike = "\\x5c783c746f6d6273746f6e653e";

    assertThat(Outcome.ofTopic(records, "id=kafka:key,kafka:value").clean())
        .containsOnlyKeys(
            "k, \\x<tombstone>", "k, \"\"", "k, null", "k, " + lookalike, ", \\x<tombstone>");
    assertThat(Outcome.ofTopic(records, "id=kafka:value").clean())
        .isEqualTo(Map.of("\\x<tombstone>", "2", "", "1", "null", "1", lookalike, "1"));
  }

  @Test
  void aTombstoneThatCountsButLacksItsTimeIsRejected() throws InterruptedException {
    Outcome outcome =
        Outcome.ofTopic(List.of(message("k", null)), "id=kafka:key,kafka:value", "time=at");
    assertThat(outcome.reason()).contains("tombstone", "--time");
    assertThat(outcome.placements).containsExactly(new Placement(true, null, Update.NO_TIME));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "id=kafka:key | true",
        "id=kafka:header.trace | true",
        "id=kafka:partition,kafka:offset | true",
        "id=kafka:key.*,kafka:value | true",
        "id=kafka:key.id | false",
        "id=kafka:key,id | false",
        "id=* | false",
        "id=kafka:key value=amount | false",
        "id=kafka:key value=kafka:value | false",
        "id=kafka:key sign=action plus-when=add | false",
        "id=kafka:key format=debezium-json | false",
        "scale=4 | false"
      })
  void theSourceSaysWhetherItCountsTombstones(String line, boolean counts)
      throws InterruptedException {
    String[] options = line.split(" ");
    ConsumerRecord<byte[], byte[]> tombstone = message(KEY, null);
    tombstone.headers().add("trace", new byte[] {'t'});

    assertThat(new SourceSpec("kafka:t", 1, Outcome.settings(options), false).countsTombstones())
        .isEqualTo(counts);
    assertThat(Outcome.ofTopic(List.of(tombstone), options).clean()).hasSize(counts ? 1 : 0);
  }
}
