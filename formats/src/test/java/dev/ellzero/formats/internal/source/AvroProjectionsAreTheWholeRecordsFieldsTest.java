package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.message.BinaryMessageEncoder;
import org.apache.avro.util.RandomData;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** With a second schema to evolve to, every record is decoded whole, which is the reference. */
class AvroProjectionsAreTheWholeRecordsFieldsTest {
  private static final String SCHEMA =
      """
      {"type":"record","name":"Order","fields":[
        {"name":"id","type":"string"},
        {"name":"flag","type":"boolean"},
        {"name":"price","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":2}},
        {"name":"digest","type":{"type":"fixed","name":"Digest","size":3}},
        {"name":"state","type":{"type":"enum","name":"State","symbols":["A","B"]}},
        {"name":"ratio","type":["null","float","double"]},
        {"name":"shop","type":["null",{"type":"record","name":"Shop","fields":[
          {"name":"city","type":"string"},{"name":"parent","type":["null","Shop"]}]}]},
        {"name":"tags","type":{"type":"map","values":{"type":"array","items":"null"}}},
        {"name":"count","type":"int"}]}
      """;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id=id",
        "id=id value=count key=shop.city",
        "id=state,id",
        "id=id compare=id,price,ratio",
        "id=count compare=id,kafka:value",
        "id=ID"
      })
  void inDamagedRecordsToo(String options, @TempDir Path folder) throws Exception {
    Schema schema = new Schema.Parser().parse(SCHEMA);
    Random random = new Random(options.hashCode());
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    BinaryMessageEncoder<Object> encoder = new BinaryMessageEncoder<>(new GenericData(), schema);
    for (Object order : new RandomData(schema, 1_500, 7)) {
      byte[] value = encoder.encode(order).array();
      if (random.nextBoolean()) {
        value[random.nextInt(10, Math.min(value.length, random.nextBoolean() ? 50 : 1_000))] =
            (byte) random.nextInt();
      }
      records.add(
          Outcome.record(
              null,
              random.nextInt(20) == 0
                  ? Arrays.copyOf(value, value.length + random.nextInt(-2, 3))
                  : value));
    }

    Path written = Files.writeString(folder.resolve("written.avsc"), SCHEMA);
    Path renamed =
        Files.writeString(folder.resolve("renamed.avsc"), SCHEMA.replace("Order", "Purchase"));

    Outcome projected = Outcome.ofTopic(records, (options + " schema=" + written).split(" "));
    Outcome whole =
        Outcome.ofTopic(records, (options + " schema=" + written + "," + renamed).split(" "));

    assertThat(projected.sums).hasSizeGreaterThan(500).isEqualTo(whole.sums);
    assertThat(projected.keys).isEqualTo(whole.keys);
    assertThat(projected.rejected).hasSizeGreaterThan(100).isEqualTo(whole.rejected);
  }
}
