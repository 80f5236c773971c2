package dev.ellzero.formats.internal.source;

import static dev.ellzero.formats.internal.source.Outcome.message;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ComparedCellsDecideWhatCancelsTest {
  @TempDir Path folder;

  /** Returns the sums of a file, in whose text ' stands for " and / for a line break. */
  private Map<String, String> sums(String text, String options) throws IOException {
    return Outcome.ofText(folder, text.replace('\'', '"').replace('/', '\n'), options.split(" "))
        .clean();
  }

  private static Map<String, String> sums(
      List<ConsumerRecord<byte[], byte[]>> records, String options) throws InterruptedException {
    return Outcome.ofTopic(records, options.split(" ")).clean();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,a,b/1,x,12.50            | id=id compare=* as=b=number | {'B':12.5,'a':' x','id':1}           | id=id compare=*
          id,a,b/1,x,                 | id=id compare=*            | {'id':1,'a':'x','c':null}            | id=id compare=*
          ref,a/1,x                   | id=ref compare=*           | {'no':1,'a':'x'}                     | id=no compare=*
          ref,a/1,x                   | id=1 header=1 compare=*    | {'order':{'no':1},'a':'x'}           | id=order.no compare=*
          id,r,a/1,eu,x               | id=id key=r compare=*      | {'id':1,'zone':'eu','a':'x'}         | id=id key=zone compare=*
          id,a,seen/1,x,5             | id=id compare=* except=3   | {'id':1,'a':'x','m':{'At':6}}        | id=id compare=* except=m.at,other
          id;a;b/1;12,50;x            | id=id compare=a,b as=a=number | {'id':1,'n':12.5,'t':'x','u':1}      | id=id compare=n,t
          id,a/007,x                  | id=id compare=* id-type=LONG | {'id':7,'a':'x'}                   | id=id compare=* id-type=LONG
          {'id':1,'a':{'x':1,'y':2}}  | id=id compare=a            | {'schema':{},'payload':{'id':1,'a':{'y':2,'x':1}}} | id=id compare=a
          """)
  void theseAgree(String one, String itsOptions, String other, String options) throws IOException {
    assertThat(sums(one, itsOptions)).hasSize(1).isEqualTo(sums(other, options));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          compare=a,b          | 'a':'xy','b':''         | 'a':'x','b':'y'
          compare=a,b          | 'a':'x','b':null        | 'a':null,'b':'x'
          compare=a            | 'a':'007'               | 'a':7
          compare=a            | 'a':'x'                 | 'a':'X'
          compare=a            | 'a':[1,2]               | 'a':[2,1]
          compare=a exact-ids  | 'a':'1.50'              | 'a':'1.5'
          compare=*            | 'a':1,'b':2             | 'a':2,'b':1
          compare=*            | 'a':1,'A':2             | 'a':2,'A':1
          compare=*            | 'a':'bc'                | 'ab':'c'
          compare=*            | 'a':1                   | 'a':1,'b':0
          compare=*            | 'ID':1                  | 'ID':2
          compare=* except=m.t | 'm':{'t':1,'u':1}       | 'm':{'t':1,'u':2}
          """)
  void theseDiffer(String options, String one, String other) throws IOException {
    assertThat(sums("{'id':1,%s}/{'id':1,%s}".formatted(one, other), "id=id " + options))
        .hasSize(2);
  }

  @Test
  void avroAgreesWithCsvByName() throws IOException {
    Schema schema =
        SchemaBuilder.record("Row")
            .fields()
            .requiredDouble("total")
            .optionalString("note")
            .requiredLong("id")
            .endRecord();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var writer = new DataFileWriter<GenericRecord>(new GenericDatumWriter<>(schema))) {
      writer
          .create(schema, bytes)
          .append(new GenericRecordBuilder(schema).set("id", 1L).set("total", 12.5).build());
    }

    assertThat(Outcome.ofBytes(folder, bytes.toByteArray(), "id=id", "compare=*").clean())
        .isEqualTo(sums("id,note,total/1,,12.50", "id=id compare=* as=total=number"));
  }

  @Test
  void theIdsAreStillThoseThatSavedStateHolds() throws IOException {
    String rows = "id,a,b/7,x,/" + "8".repeat(46) + ",y,1.5";

    assertThat(sums(rows, "id=id compare=a,b"))
        .containsOnlyKeys(
            "7C_wsXq3iVW8", "8888888888888888888888888888888888CvjUeSl_TfqQNoP-Qut3zt");
    assertThat(sums("id,a,b/7,x,", "id=id compare=* id-type=LONG"))
        .containsOnlyKeys("00000000-0000-0007-3953-075427fc84da");
  }

  @ParameterizedTest
  @ValueSource(strings = {"id=id compare=a", "id=id compare=*", "id=id compare=a exact-ids"})
  void aLineBreakInQuotesAgreesWithTheSameInJson(String options) throws IOException {
    assertThat(sums("id,a\r\n1,'x\r\ny\rz'\r\n", options))
        .isEqualTo(sums("{'id':1,'a':'x\\r\\ny\\rz'}", options))
        .isNotEqualTo(sums("{'id':1,'a':'x y z'}", options));
  }

  @Test
  void rawPayloadsDifferInTheirLineBreaks() throws InterruptedException {
    assertThat(
            sums(
                List.of(message("k", "a\r\nb"), message("k", "a\nb")),
                "id=kafka:key compare=kafka:value"))
        .hasSize(2);
  }

  @Test
  void aMisspeltFieldIsAnError() throws IOException {
    assertThatThrownBy(() -> sums("id,state/1,x", "id=id compare=stat"))
        .hasMessageContaining("no field \"stat\" for --compare");
    assertThat(Outcome.ofText(folder, "{\"id\":1,\"state\":2}", "id=id", "compare=stat").reason())
        .contains("no field \"stat\" for --compare");
  }

  @ParameterizedTest
  @ValueSource(strings = {"id=id compare=*", "id=id compare=bal", "id=id compare=* except=big"})
  void aChangeStreamLeavesTheRowThatItsTableHas(String options) throws Exception {
    String event = "{'before':%s,'after':%s,'op':'%s','source':{'table':'t'}}";
    Map<String, String> left =
        sums(
            List.of(
                message("7", event.formatted(null, "{'id':7,'bal':10}", "c")),
                message("7", event.formatted("{'id':7,'bal':10}", "{'id':7,'bal':11}", "u")),
                message("8", event.formatted(null, "{'id':8,'bal':1}", "c")),
                message("8", event.formatted("{'id':8,'bal':1}", null, "d")),
                message("8", null)),
            options);
    left.values().removeIf("0"::equals);

    assertThat(left).isEqualTo(sums("bal,id/11,7", options));
  }

  @Test
  void aPlaceholderMattersOnlyInAColumnThatIsCompared() throws InterruptedException {
    var events =
        List.of(
            message(
                "7",
                "{'before':null,'after':{'id':7,'big':'__debezium_unavailable_value'},'op':'c'}"));

    assertThat(Outcome.ofTopic(events, "id=id", "compare=*").findings).isNotEmpty();
    assertThat(Outcome.ofTopic(events, "id=id", "compare=*", "except=big").findings).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id=kafka:key compare=kafka:value    | ``
          id=kafka:key.id compare=kafka:value | ``
          id=kafka:key compare=*              | {}
          id=kafka:key compare=a              | {'a':null}
          """)
  void aTombstoneCountsAndDiffersFromAnEmptyValue(String options, String empty)
      throws InterruptedException {
    String key = "{'id':7}";

    assertThat(
            sums(List.of(message(key, null), message(key, null), message(key, empty)), options)
                .values())
        .containsExactlyInAnyOrder("2", "1");
  }
}
