package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.Outcome.TIMESTAMP;
import static dev.ellzero.formats.internal.source.Outcome.message;
import static dev.ellzero.formats.internal.update.Update.NO_TIME;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.value.InputLimits;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RejectedRecordsArePlacedOnlyForCertainTest {
  private static final long T = 1_767_607_200_000L;
  private static final String[] FIELDS = {"id=id", "value=n", "key=k", "time=t"};

  @TempDir Path folder;

  private static Placement known(String key, long time) {
    return new Placement(true, key, time);
  }

  private static Placement anyKey(long time) {
    return new Placement(false, null, time);
  }

  private static List<Placement> onTopic(List<String> values, String... options)
      throws InterruptedException {
    return Outcome.ofTopic(
            values.stream().map(value -> message("eu", value.replace("@", "" + T))).toList(),
            options)
        .placements;
  }

  @Test
  void eachOfKeyAndTimeIsKnownIfItCanBeReadWhateverElseIsWrong() throws Exception {
    List<String> records =
        List.of(
            "{'id':1,'n':1,'k':'good','t':1767607100000}",
            "{'id':1,'n':'x','k':' us ','t':@}",
            "{'n':1,'k':'us','t':@}",
            "{'id':1,'n':1,'k':'us','t':'soon'}",
            "{'id':1,'n':1,'t':@}",
            "{'id':1,'n':'x','k':null,'t':@}",
            "{'id':1,'n':1,'k':'" + "k".repeat(5_000) + "','t':@}",
            "{'schema':null,'payload':{'id':1,'k':'us','t':@}}",
            "{'k':'us','t':@,'id':");
    List<Placement> expected =
        List.of(
            known("us", T),
            known("us", T),
            known("us", NO_TIME),
            anyKey(T),
            known(null, T),
            anyKey(T),
            known("us", T),
            Placement.UNKNOWN);
    String file = String.join("\n", records).replace('\'', '"').replace("@", "" + T);

    assertThat(onTopic(records, FIELDS)).isEqualTo(expected);
    assertThat(Outcome.ofText(folder, file, FIELDS).placements).isEqualTo(expected);
  }

  @Test
  void whatKafkaGivesIsKnownWhenThePayloadIsGarbage() throws InterruptedException {
    List<String> garbage = List.of("%%", "x".repeat(InputLimits.RECORD_BYTES + 1));
    assertThat(onTopic(garbage, "id=id")).hasSize(2).containsOnly(known(null, TIMESTAMP));
    assertThat(onTopic(garbage, "id=id", "key=kafka:key")).containsOnly(known("eu", TIMESTAMP));
    assertThat(onTopic(garbage, "id=id", "key=kafka:key,k")).containsOnly(anyKey(TIMESTAMP));

    ConsumerRecord<byte[], byte[]> record = message(null, "%%");
    record.headers().add("region", "us".getBytes(UTF_8)).add("at", ("" + T).getBytes(UTF_8));
    String[] fromHeaders = {
      "id=kafka:header.none", "key=kafka:header.region", "time=kafka:header.at"
    };
    assertThat(Outcome.ofTopic(List.of(record, message(null, "{}")), fromHeaders).placements)
        .containsExactly(known("us", T), Placement.UNKNOWN);
  }

  @Test
  void aRowWhoseCellsMayHaveShiftedIsNotPlaced() throws Exception {
    List<String> rows = List.of("1,eu,@,x,", "1,2,eu,@,5,b", "1,eu,@", "1,eu,@,5,'open");
    String file =
        ("id,k,t,n,note\n" + "1,us,@,1,a\n".repeat(9) + String.join("\n", rows))
            .replace('\'', '"')
            .replace("@", "" + T);
    List<Placement> expected =
        List.of(known("eu", T), Placement.UNKNOWN, Placement.UNKNOWN, Placement.UNKNOWN);

    for (String rule : List.of("short-rows=false", "short-rows=true")) {
      assertThat(Outcome.ofText(folder, file, with(rule)).placements).isEqualTo(expected);
      assertThat(onTopic(rows, with(rule, "columns=id,k,t,n,note"))).isEqualTo(expected);
    }
    assertThat(Outcome.ofText(folder, file, "id=id", "value=n").placements)
        .containsOnly(known(null, NO_TIME));
  }

  private static String[] with(String... more) {
    return Stream.concat(Stream.of(FIELDS), Stream.of(more)).toArray(String[]::new);
  }

  @Test
  void aChangeEventIsPlacedWhereItsRowsAgree() throws InterruptedException {
    String after = "'after':{'id':1,'n':'x','k':'us','t':@}}";
    List<String> events =
        List.of(
            "{'op':'u','before':{'id':1,'n':1,'k':'us','t':@}," + after,
            "{'op':'u','before':{'id':1,'n':1,'k':'eu','t':@}," + after,
            "{'op':'u','before':{'id':1,'n':1,'k':'us','t':1767607100000}," + after,
            "{'op':'u','before':null," + after,
            "{'op':'d','before':{'id':1,'n':null,'k':'','t':0}}",
            "{'op':'t','source':{}}");

    assertThat(onTopic(events, FIELDS))
        .containsExactly(
            known("us", T),
            anyKey(T),
            known("us", NO_TIME),
            Placement.UNKNOWN,
            Placement.UNKNOWN,
            Placement.UNKNOWN);
    assertThat(onTopic(events.subList(5, 6), "id=id", "key=kafka:key"))
        .as("a truncate removes the rows of every key")
        .containsExactly(anyKey(TIMESTAMP));
  }

  private static UpdateRecord update(String value, String key, Long time) {
    return new UpdateRecord("a", value, key, time == null ? null : Instant.ofEpochMilli(time));
  }

  private static byte[] bytes(UpdateRecord update) throws IOException {
    ByteBuffer buffer = update.toByteBuffer();
    return Arrays.copyOfRange(buffer.array(), buffer.position(), buffer.limit());
  }

  @Test
  void anUpdateRecordIsPlacedOnlyIfItsEncodingIsWhole() throws Exception {
    byte[] good = bytes(update("1", "eu", T));
    Outcome outcome =
        Outcome.ofTopic(
            Stream.of(
                    bytes(update("x", "eu", T)),
                    bytes(update("x", null, null)),
                    Arrays.copyOf(good, good.length - 1),
                    Arrays.copyOf(good, good.length + 1),
                    new byte[] {7},
                    bytes(update("1", "eu", null)),
                    good)
                .map(value -> Outcome.record(null, value))
                .toList());

    assertThat(outcome.placements)
        .containsExactly(
            known("eu", T),
            known(null, TIMESTAMP),
            Placement.UNKNOWN,
            Placement.UNKNOWN,
            Placement.UNKNOWN);
    assertThat(outcome.usedKafkaTimestamp)
        .containsExactly(false, true, false, false, false, true, false);

    Path container = folder.resolve("updates.avro");
    try (DataFileWriter<UpdateRecord> writer =
        new DataFileWriter<>(new SpecificDatumWriter<>(UpdateRecord.class))) {
      writer.create(UpdateRecord.getClassSchema(), container.toFile()).append(update("x", "eu", T));
    }
    assertThat(Outcome.ofFile(container.toString()).placements).containsExactly(known("eu", T));
  }

  @Test
  void theParserSaysWhenATimeIsKafkas() throws InterruptedException {
    String json = "{\"id\":1,\"t\":" + T + "}";
    assertThat(Outcome.ofJson(json, "id=id").usedKafkaTimestamp).containsExactly(true);
    assertThat(Outcome.ofJson(json, "id=id", "time=kafka:timestamp").usedKafkaTimestamp)
        .containsExactly(true);
    assertThat(Outcome.ofJson(json, "id=id", "time=t").usedKafkaTimestamp).containsExactly(false);
  }
}
