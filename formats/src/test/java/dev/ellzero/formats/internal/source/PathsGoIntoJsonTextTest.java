package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.FieldPath;
import dev.ellzero.formats.internal.value.JsonCell;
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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PathsGoIntoJsonTextTest {
  @TempDir Path folder;

  /** Reads a file in whose text ' stands for " and / for a line break. */
  private Outcome read(String text, String options) throws IOException {
    return Outcome.ofText(folder, text.replace('\'', '"').replace('/', '\n'), options.split(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'p':'{\\'r\\':\\'A\\',\\'n\\':2.5}'}                    | id=p.r value=p.n
          {'P':' {\\'R\\':\\'A\\',\\'n\\':[1,2.5]} '}              | id=p.r value=p.n.2
          {'n':2.5,'p':'{\\'q\\':\\'[\\\\\\'A\\\\\\']\\'}'}        | id=p.q.1 value=n
          {'schema':null,'payload':'{\\'r\\':\\'A\\',\\'n\\':2.5}'} | id=r value=n
          {'p':'{\\'r\\':\\'B\\'}','P.R':'A','n':2.5,'N':1}        | id=P.R value=n
          o,p/1,'{''r'':''A'',''n'':2.5}'                          | id=p.r value=p.n
          Title/o;a.b/2.5;'{''r'':''A''}'                          | id=a.b.r value=o
          2.5,'{''r'':''A''}'                                      | id=2.r value=1
          p,p.r,n/'{''r'':''B''}',A,2.5                            | id=p.r value=n
          s,p/in,'{''r'':''A'',''n'':2.5}'/beat,{}                 | id=p.r value=p.n sign=s plus-when=in ignore-when=beat
          """)
  void theseGiveTheSameUpdate(String text, String options) throws IOException {
    assertThat(read(text, options).clean()).isEqualTo(Map.of("A", "2.5"));
  }

  @Test
  void anAvroStringIsEntered() throws IOException {
    Schema schema = SchemaBuilder.record("R").fields().requiredString("body").endRecord();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataFileWriter<GenericRecord> out = new DataFileWriter<>(new GenericDatumWriter<>())) {
      out.create(schema, bytes)
          .append(new GenericRecordBuilder(schema).set("body", "{\"r\":7}").build());
    }
    assertThat(Outcome.ofBytes(folder, bytes.toByteArray(), "id=body.r").clean())
        .isEqualTo(Map.of("7", "1"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"o,p/1,'{''r'':1}'", "{'o':1,'p':'{\\'r\\':1}'}"})
  void aMissingMemberIsRejectedWithThoseThatExist(String text) throws IOException {
    assertThat(read(text, "id=p.ref").reason()).contains("no field \"p.ref\"", "\"p.r\"");
  }

  @Test
  void exceptLeavesOutAMember() throws IOException {
    String options = "id=o compare=* except=p.at";
    Map<String, String> sums = read("o,p/1,'{''r'':1,''at'':5}'", options).clean();
    assertThat(read("{'o':1,'p':{'r':1}}", options).clean()).isEqualTo(sums);
    assertThat(read("{'o':1,'p':{'r':2}}", options).clean()).isNotEqualTo(sums);
  }

  @Test
  void aMemberIsRemovedAndNotSetToNull() throws BadRecordException {
    assertThat(FieldPath.without(Map.of("p", "{\"a\":1,\"b\":2}", "q", Map.of("a", 1L)), "p.a"))
        .isEqualTo(Map.of("p", Map.of("b", 2L), "q", Map.of("a", 1L)));
  }

  @Test
  void anUnpairedSurrogateDoesNotBecomeAQuestionMark() {
    assertThat(JsonCell.parse("[\"a\ud83d\"]")).isEqualTo(List.of("a\ud83d"));
  }

  @Test
  void onlyOneObjectOrArrayIsJson() {
    assertThat(JsonCell.parse(" [1] ")).isEqualTo(List.of(1L));
    for (String text :
        List.of("", "1", "\"a\"", "{} {}", "{a}", "[".repeat(101) + "]".repeat(101))) {
      assertThat(JsonCell.parse(text)).as(text).isNull();
    }
  }
}
