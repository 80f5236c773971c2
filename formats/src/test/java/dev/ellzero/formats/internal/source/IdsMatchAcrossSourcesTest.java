package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IdsMatchAcrossSourcesTest {
  @TempDir Path folder;

  @Test
  void theSameRecordHasTheSameIdInEveryFormat() throws Exception {
    Schema schema =
        new Schema.Parser()
            .parse(
                """
            {"type":"record","name":"R","fields":[{"name":"amount","type":"double"},
             {"name":"id","type":"long"},{"name":"note","type":["null","string"]}]}""");
    byte[] avro = AvroIsReadInItsWritersSchemaTest.bare(schema, 1234.5, 42L, null);
    for (Map.Entry<String, String> id :
        Map.of("id", "42", "id,amount", "42, 1234.5", "*", "{id=42, amount=1234.5}").entrySet()) {
      String[] options = {"id=" + id.getKey(), "value=amount"};
      assertThat(
              List.of(
                  Outcome.ofText(folder, "Note,ID,Amount\n, 42 ,\"1,234.50\"\n", options).clean(),
                  Outcome.ofText(folder, "id;amount\n42;1234,500\n", options).clean(),
                  Outcome.ofJson("{\"amount\":1234.50,\"id\":42.0}", options).clean(),
                  Outcome.ofValue(
                          "42,1234.5".getBytes(UTF_8), options[0], options[1], "columns=id,amount")
                      .clean(),
                  Outcome.ofValue(avro, options[0], options[1], "schema=" + schema).clean()))
          .containsOnly(Map.of(id.getValue(), "1234.5"));
    }
  }

  @Test
  void textIdsKeepTheirCaseAndZeros() throws IOException {
    assertThat(
            Outcome.ofText(
                    folder, "id,n\na,1\nA,1\n007,1\n7,1\n1.10,1\n1.1,1\n=\"08\",1\n", "id=id")
                .clean())
        .containsOnlyKeys("a", "A", "007", "7", "1.10", "1.1", "08");
    assertThat(Outcome.ofText(folder, "id;ip\n007;192.168.100.200\n1;2,50\n", "id=id,ip").clean())
        .containsOnlyKeys("007, 192.168.100.200", "1, 2.5");
  }

  @Test
  void exactIdsAreTakenAsWritten() throws IOException {
    assertThat(Outcome.ofText(folder, "a,b\nx ,1.10\nx,1.1\n", "id=a,b", "exact-ids").clean())
        .containsOnlyKeys("\"x \", 1.10", "x, 1.1");
  }

  @Test
  void typedIdsMatchInAnySpelling() throws IOException {
    assertThat(
            Outcome.ofText(folder, "id,n\n42,1\n042,1\n42.0,1\n", "id=id", "id-type=LONG").clean())
        .containsExactly(entry("42", "3"));
    assertThat(Outcome.ofText(folder, "id,n\n::1,1\n0:0::01,1\n", "id=id", "id-type=IP").clean())
        .containsExactly(entry("::1", "2"));
  }

  @Test
  void aFieldPicksTheSign() throws IOException {
    String text =
        "{\"id\":1,\"a\":\"Created\"}\n{\"id\":2,\"a\":\"deleted\"}\n{\"a\":\"ping\"}\n{\"id\":3,\"a\":\"craeted\"}\n";
    Outcome listed =
        Outcome.ofText(
            folder,
            text,
            "id=id",
            "sign=a",
            "plus-when=created",
            "minus-when=deleted",
            "ignore-when=ping");
    assertThat(listed.sums).isEqualTo(Map.of("1", "1", "2", "-1"));
    assertThat(listed.reason()).contains("craeted", "--ignore-when");
    assertThat(
            Outcome.ofText(folder, text, "id=id", "sign=a", "plus-when=created", "ignore-when=*")
                .clean())
        .containsOnlyKeys("1");
  }

  @Test
  void fieldsMayComeFromAroundThePayload() throws InterruptedException {
    ConsumerRecord<byte[], byte[]> record =
        Outcome.record("{\"id\":7}".getBytes(UTF_8), new byte[] {0, -1});
    record
        .headers()
        .add("region", "eu".getBytes(UTF_8))
        .add("at", ByteBuffer.allocate(8).putLong(1_767_607_200_000L).array());
    Outcome outcome =
        Outcome.ofTopic(
            List.of(record),
            "id=kafka:key.id,kafka:value",
            "key=kafka:header.region",
            "time=kafka:header.at");
    assertThat(outcome.clean()).containsOnlyKeys("7, \\x00ff");
    assertThat(outcome.keys).containsExactly("eu");
    assertThat(outcome.times).containsExactly(1_767_607_200_000L);
    assertThat(Outcome.ofTopic(List.of(record), "id=kafka:header.trace").reason())
        .contains("\"region\"");
    assertThat(Outcome.ofJson("\\x00ff", "id=kafka:value").clean())
        .containsOnlyKeys("\\x5c7830306666");
    byte[] binaryKey = ByteBuffer.allocate(8).putLong(-9).array();
    assertThat(
            Outcome.ofTopic(
                    List.of(Outcome.record(binaryKey, new byte[0])), "id=kafka:key", "id-type=LONG")
                .clean())
        .containsOnlyKeys("-9");
  }

  @Test
  void jsonIsReadBehindTheWireFormatsPrefix() throws InterruptedException {
    Outcome outcome = Outcome.ofJson("\0\0\0\0\7{\"a\":{\"b\":[5,6]}}", "id=a.b.2");
    assertThat(outcome.clean()).containsOnlyKeys("6");
    assertThat(outcome.times).containsExactly(1_700_000_000_000L);
  }

  @Test
  void jsonThatCouldBeReadTwoWaysIsRejected() throws InterruptedException {
    assertThat(Outcome.ofJson("{\"id\":1,\"id\":2}", "id=id").reason()).contains("twice");
    assertThat(Outcome.ofJson("{\"id\":1}{\"id\":2}", "id=id").reason()).contains("just one");
    assertThat(Outcome.ofJson("{\"Id\":1,\"ID\":2}", "id=id").reason()).contains("exact case");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          kafka:t | value=v | needs --id
          kafka:t | format=json | --id
          kafka:t | id=a sign=s | --plus-when
          kafka:t | id=a plus-when=x | needs --sign
          kafka:t | id=a sign=s plus-when=x minus-when=X | another sign
          kafka:t | id=kafka:keys | expected kafka:key
          kafka:t | id=a format=csv | --columns
          kafka:t | id=a time-format=YYYY-MM-dd | y for the year
          kafka:t | id=a schema=none.avsc | cannot read
          kafka: | id=a | topic's name
          - | id=kafka:key | a file has no
          - | id=a | --time
          """)
  void optionsThatCannotWorkAreAWrongCall(String location, String options, String cause) {
    assertThatThrownBy(
            () ->
                new SourceSpec(location, 1, Outcome.settings(options.split(" ")), true).validate())
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(cause);
  }
}
