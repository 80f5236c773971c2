package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AvroIsReadInItsWritersSchemaTest {
  private static final String UUID_TEXT = "b33f2ad7-97b4-4de1-8bfe-94941d60156e";
  static final Schema PAYMENT =
      parse(
          """
          {"type":"record","name":"Payment","fields":[
           {"name":"id","type":{"type":"string","logicalType":"uuid"}},
           {"name":"amount","type":["null",{"type":"bytes","logicalType":"decimal","precision":12,"scale":6}]},
           {"name":"at","type":{"type":"long","logicalType":"timestamp-micros"}},
           {"name":"shop","type":{"type":"record","name":"Shop","fields":[
             {"name":"region","type":{"type":"enum","name":"Region","symbols":["eu","us"]}},
             {"name":"tags","type":{"type":"map","values":{"type":"array","items":"float"}}}]}}]}""");
  private static final String[] FIELDS = {
    "id=id", "value=amount", "time=at", "key=shop.region", "scale=6", "id-type=UUID"
  };

  @TempDir Path folder;

  static Schema parse(String text) {
    return new Schema.Parser().parse(text);
  }

  static GenericRecord record(Schema schema, Object... values) {
    GenericRecord record = new GenericData.Record(schema);
    IntStream.range(0, values.length).forEach(i -> record.put(i, values[i]));
    return record;
  }

  static byte[] bare(Schema schema, Object... values) throws IOException {
    byte[] single = singleObject(record(schema, values));
    return Arrays.copyOfRange(single, 10, single.length);
  }

  static byte[] singleObject(GenericRecord record) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new BinaryMessageEncoder<GenericRecord>(GenericData.get(), record.getSchema())
        .encode(record, bytes);
    return bytes.toByteArray();
  }

  static GenericRecord payment() {
    Schema shop = PAYMENT.getField("shop").schema();
    return record(
        PAYMENT,
        UUID_TEXT,
        ByteBuffer.wrap(BigInteger.valueOf(-12_500_001).toByteArray()),
        5_000_999L,
        record(
            shop,
            new GenericData.EnumSymbol(shop.getField("region").schema(), "us"),
            Map.of("t", List.of(0.1f))));
  }

  static byte[] container(String codec, GenericRecord record, int copies) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataFileWriter<GenericRecord> writer = new DataFileWriter<>(new GenericDatumWriter<>())) {
      writer
          .setCodec(CodecFactory.fromString(codec))
          .setSyncInterval(4000)
          .create(record.getSchema(), bytes, new byte[16]);
      for (int i = 0; i < copies; i++) {
        writer.append(record);
      }
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"null", "deflate", "snappy", "bzip2", "xz", "zstandard"})
  void containersOfEveryCodec(String codec) throws IOException {
    byte[] bytes = container(codec, payment(), 200);
    Outcome outcome = Outcome.ofBytes(folder, bytes, FIELDS);
    assertThat(outcome.clean()).containsExactly(entry(UUID_TEXT, "-2500.0002"));
    assertThat(outcome.keys).containsOnly("us");
    assertThat(outcome.times).containsOnly(5_000L);
    assertThat(new SourceSpec(folder.toString(), 1, Outcome.settings(FIELDS), false).schemaScale())
        .hasValue(6);
    assertThatThrownBy(
            () -> Outcome.ofBytes(folder, Arrays.copyOf(bytes, bytes.length - 20), FIELDS))
        .hasMessageContaining("cut short");
  }

  @Test
  void aSchemaFileReadsBareAndSingleObjectRecordsAfterItIsGone() throws Exception {
    Path file = Files.writeString(folder.resolve("payment.avsc"), PAYMENT.toString(true));
    SourceSpec source =
        new SourceSpec(
            "kafka:t", -1, Outcome.settings(FIELDS).with(Map.of("schema", file.toString())), true);
    Files.delete(file);
    assertThat(source.schemaScale()).hasValue(6);
    TopicParser parser = TopicParser.create(source, Outcome.sketch(FIELDS));
    byte[] single = singleObject(payment());
    UpdateBatch batch = new UpdateBatch();
    parser.parse(Outcome.record(null, single), batch);
    parser.parse(Outcome.record(null, Arrays.copyOfRange(single, 10, single.length)), batch);
    assertThat(List.of(batch.get(0).units, batch.get(1).units)).containsOnly(12_500_001L);
  }

  @Test
  void olderRecordsGetTheNewestSchemasNamesAndDefaults() throws Exception {
    Schema old =
        parse(
            """
        {"type":"record","name":"R","fields":[{"name":"ref","type":"int"}]}""");
    Schema now =
        parse(
            """
        {"type":"record","name":"R","fields":[{"name":"n","type":"long","default":3},
         {"name":"id","aliases":["ref"],"type":"long"}]}""");
    List<ConsumerRecord<byte[], byte[]>> records =
        List.of(
            Outcome.record(null, singleObject(record(old, 7))),
            Outcome.record(null, singleObject(record(now, 10L, 7L))));
    assertThat(
            Outcome.ofTopic(records, "id=id", "value=n", "schema=[" + old + "," + now + "]")
                .clean())
        .containsExactly(entry("7", "13"));
    assertThat(Outcome.ofTopic(records, "id=id", "schema=" + now).reason())
        .contains("fingerprint", "--schema");
  }

  @Test
  void theWireFormatAsksForARegistry() throws InterruptedException {
    assertThat(Outcome.ofValue(new byte[] {0, 0, 0, 0, 9, 2}, "id=id").reason())
        .contains("id 9", "--registry");
  }

  @Test
  void ownUpdatesNeedNoOptions() throws Exception {
    Schema own = UpdateRecord.getClassSchema();
    GenericRecord first = record(own, Long.MIN_VALUE, "-19.99", "eu", 5L);
    Outcome outcome =
        Outcome.ofTopic(
            List.of(
                Outcome.record(null, singleObject(first)),
                Outcome.record(null, singleObject(record(own, " é\u00a0", 2L, null, null)))));
    assertThat(outcome.clean()).isEqualTo(Map.of("-9223372036854775808", "-19.99", "é", "2"));
    assertThat(outcome.keys).containsExactly("eu", null);
    assertThat(outcome.times).containsExactly(5L, 1_700_000_000_000L);
    assertThat(Outcome.ofBytes(folder, container("null", first, 2)).clean())
        .containsValue("-39.98");
    assertThat(Outcome.ofJson("{\"order\":1}").reason()).contains("--id", "\"order\"");
  }

  @Test
  void anOwnUpdateWithTooLongAKeyIsRejected() throws Exception {
    byte[] value =
        singleObject(record(UpdateRecord.getClassSchema(), 1L, 1L, "k".repeat(4_097), null));
    assertThat(Outcome.ofValue(value).reason()).contains("4,097 characters", "4,096");
  }

  @ParameterizedTest
  @ValueSource(strings = {"LONG", "TEXT"})
  void ownUpdatesWithThousandsOfKeysAreReadWithoutAllocating(String idType) throws Exception {
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    for (long i = 0; i < 5_000; i++) {
      Object id = i % 2 == 0 ? (Object) i : Long.toString(i);
      Object value = i % 3 == 0 ? (Object) i : "-19.99";
      records.add(
          Outcome.record(
              null,
              singleObject(record(UpdateRecord.getClassSchema(), id, value, "key-" + i, null))));
    }
    TopicParser parser =
        TopicParser.create(
            new SourceSpec("kafka:t", 1, Outcome.settings(), true),
            Outcome.sketch("id-type=" + idType));
    var threads =
        (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
    UpdateBatch batch = new UpdateBatch();
    long allocated = 0;
    for (int pass = 0; pass < 3; pass++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (ConsumerRecord<byte[], byte[]> record : records) {
        batch.clear();
        parser.parse(record, batch);
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertThat(batch.get(0).key()).isEqualTo("key-4999");
    assertThat(allocated).as("bytes for 5,000 records").isLessThan(5_000);
  }
}
