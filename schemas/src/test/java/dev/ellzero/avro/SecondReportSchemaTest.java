package dev.ellzero.avro;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.message.SchemaStore;
import org.junit.jupiter.api.Test;

/** The folder {@code v2} holds the second schema of a report, and a record. It never changes. */
class SecondReportSchemaTest {
  private static final Schema FIRST = ReportRecord.getClassSchema();
  private static final Schema SECOND = dev.ellzero.avro.v2.ReportRecord.getClassSchema();

  @Test
  void itsStoredRecordIsStillRead() throws IOException {
    var report = dev.ellzero.avro.v2.ReportRecord.getDecoder().decode(file("v2", "bin"));

    Schema stored = new Schema.Parser().parse(new String(file("v2", "avsc"), UTF_8));
    assertThat(SchemaNormalization.toParsingForm(SECOND))
        .isEqualTo(SchemaNormalization.toParsingForm(stored));
    assertThat(report.getEntries())
        .containsExactly(
            dev.ellzero.avro.v2.EntryRecord.newBuilder()
                .setId("A-1041")
                .setValue("-19.99")
                .build());
    assertThat(report.getSources()).containsExactly(new SourceRecord("kafka:got", -1, 7L, "19.99"));
    assertThat(report.getCaveats())
        .containsExactly(new CaveatRecord("OF_A_LATER_RELEASE", "kafka:got", 1L, "details"));
  }

  @Test
  void itsFieldsAndThoseOfItsEntriesStartWithThoseOfTheFirst() {
    assertThat(SECOND.getFields()).map(Schema.Field::name).startsWith(names(FIRST));
    assertThat(SECOND.getField("entries").schema().getElementType().getFields())
        .startsWith(EntryRecord.getClassSchema().getFields().toArray(Schema.Field[]::new));
  }

  @Test
  void aRegistryFindsTheTwoCompatibleBothWays() {
    for (List<Schema> pair : List.of(List.of(FIRST, SECOND), List.of(SECOND, FIRST))) {
      assertThat(
              SchemaCompatibility.checkReaderWriterCompatibility(pair.get(0), pair.get(1))
                  .getType())
          .isEqualTo(SchemaCompatibility.SchemaCompatibilityType.COMPATIBLE);
    }
  }

  @Test
  void eachClassReadsARecordOfTheOtherSchema() throws IOException {
    SchemaStore.Cache both = new SchemaStore.Cache();
    both.addSchema(FIRST);
    both.addSchema(SECOND);

    var newer = dev.ellzero.avro.v2.ReportRecord.createDecoder(both).decode(file("v1", "bin"));
    ReportRecord older = ReportRecord.createDecoder(both).decode(file("v2", "bin"));

    assertThat(newer.getJob()).isEqualTo("audit");
    assertThat(newer.getSources()).isEmpty();
    assertThat(newer.getCaveats()).isEmpty();
    assertThat(older.getEntries()).map(EntryRecord::getId).containsExactly("A-1041");
  }

  private static String[] names(Schema schema) {
    return schema.getFields().stream().map(Schema.Field::name).toArray(String[]::new);
  }

  private static byte[] file(String version, String ending) throws IOException {
    try (InputStream in =
        SecondReportSchemaTest.class.getResourceAsStream(
            "/" + version + "/ReportRecord." + ending)) {
      return in.readAllBytes();
    }
  }
}
