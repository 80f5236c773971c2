package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.ValueJson;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.zip.GZIPOutputStream;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.format.Util;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** DuckDB writes the files, and gives the sums. */
class ParquetIsReadAsItWasWrittenTest {
  private static final String ROWS =
      "select 'id' || (i * 7919 % 1000) id, (i * 1.25 - 900)::decimal(12, 2) amount, md5(i::text) note,"
          + " if(i % 7 = 0, null, i * i) n, i / 8 f from range(5000) t(i)";

  private static Connection duck;
  @TempDir Path folder;

  @BeforeAll
  static void connect() throws SQLException {
    duck = DriverManager.getConnection("jdbc:duckdb:");
  }

  @AfterAll
  static void disconnect() throws SQLException {
    duck.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"uncompressed", "snappy", "gzip", "zstd", "lz4_raw"})
  void everyCodecAndEncodingGivesTheExactSums(String codec) throws Exception {
    for (String version : List.of("v1", "v2")) {
      String file =
          write(ROWS, "compression " + codec, "parquet_version " + version, "row_group_size 2048");
      assertThat(Outcome.ofFile(file, "id=ID", "value=amount").clean())
          .isEqualTo(sums("id", "amount"));
      assertThat(Outcome.ofFile(file, "id=note", "value=f").clean()).isEqualTo(sums("note", "f"));
      assertThat(Outcome.ofFile(file, "id=id", "value=n", "empty-is-zero").clean())
          .isEqualTo(sums("id", "n"));
    }
  }

  @Test
  void eachTypeBecomesItsValue() throws Exception {
    Map<String, Object> cases = new LinkedHashMap<>();
    cases.put("true", true);
    cases.put("-5::tinyint", -5L);
    cases.put("4294967295::uinteger", 4294967295L);
    cases.put("18446744073709551615::ubigint", new BigDecimal("18446744073709551615"));
    cases.put("0.1::float", new BigDecimal("0.1"));
    cases.put("2e23::double", new BigDecimal("2.0E23"));
    cases.put("'nan'::double", "NaN");
    cases.put("(-1.50)::decimal(4, 2)", new BigDecimal("-1.50"));
    cases.put("(-1.5)::decimal(38, 10)", new BigDecimal("-1.5000000000"));
    cases.put("date '1969-12-31'", LocalDate.of(1969, 12, 31));
    cases.put("date 'infinity'", "infinity");
    cases.put("time '01:02:03.000004'", LocalTime.parse("01:02:03.000004"));
    cases.put("timestamp '1969-12-31 23:59:59.5'", LocalDateTime.parse("1969-12-31T23:59:59.5"));
    cases.put(
        "timestamp_ms '2026-01-05 10:00:00.001'", LocalDateTime.parse("2026-01-05T10:00:00.001"));
    cases.put(
        "timestamp_ns '2026-01-05 10:00:00.000000001'",
        LocalDateTime.parse("2026-01-05T10:00:00.000000001"));
    cases.put("timestamptz '2026-01-05 10:00:00+01'", Instant.parse("2026-01-05T09:00:00Z"));
    cases.put("interval '1 month 2 days 3 hours'", "P1M2DT3H");
    cases.put(
        "uuid 'B33F2AD7-0000-4000-8000-00000000000A'", "b33f2ad7-0000-4000-8000-00000000000a");
    cases.put("'{\"a\":1}'::json", "{\"a\":1}");
    cases.put("'é'::enum('é', 'b')", "é");
    cases.put("'\\x00\\xff'::blob", new byte[] {0, -1});
    List<String> sql = List.copyOf(cases.keySet());
    Map<?, ?> row =
        records(
                write(
                    sql.stream()
                        .map(value -> value + " c" + sql.indexOf(value))
                        .collect(Collectors.joining(", ", "select ", ""))),
                "id=*")
            .get(0);
    cases.forEach(
        (value, read) -> assertThat(row.get("c" + sql.indexOf(value))).as(value).isEqualTo(read));
  }

  @Test
  void typesOfOtherWritersAreRead() throws Exception {
    // DuckDB's interval is 12 bytes too: here 5,000 ns, and the Julian day of 2 January 1970.
    String file = write("select to_months(5000) + to_milliseconds(2440589) t, 1500::bigint ms");
    editFooter(
        file,
        footer -> {
          SchemaElement time = footer.getSchema().get(1).setType(Type.INT96);
          time.unsetConverted_type();
          footer.getSchema().get(2).setConverted_type(ConvertedType.TIMESTAMP_MILLIS);
        });
    assertThat(records(file, "id=*"))
        .containsExactly(
            Map.of(
                "t",
                Instant.parse("1970-01-02T00:00:00.000005Z"),
                "ms",
                Instant.ofEpochMilli(1500)));
  }

  @Test
  void nestedValuesEqualDuckDbsJson() throws Exception {
    String rows =
        "select i, if(i % 5 = 0, null, [if(j = 1, null, {a: range(j), b: if(j = 2, null, 'x' || j)})"
            + " for j in range(i % 4)]) l, if(i % 3 = 0, null, map([1, 2], [[i, null], []])) m,"
            + " {o: if(i % 2 = 0, null, {p: i})} s from range(60) t(i)";
    List<String> expected = new ArrayList<>();
    try (Statement sql = duck.createStatement();
        ResultSet json = sql.executeQuery("select to_json(r)::text from (" + rows + ") r")) {
      while (json.next()) {
        expected.add(json.getString(1));
      }
    }
    assertThat(records(write(rows), "id=*"))
        .map(row -> ValueJson.of(row, 9999))
        .isEqualTo(expected);
  }

  @Test
  void onlyNamedColumnsAreReadButARecordIsShownWhole() throws Exception {
    String file =
        write(
            "select i id, {a: i, b: 'x'} s, 'n' || i note from range(5000) t(i)",
            "row_group_size 2048");
    assertThat(records(file, "id=id", "value=s.a").get(7))
        .isEqualTo(Map.of("id", 7L, "s", Map.of("a", 7L)));
    try (RecordReader reader = InputFormats.openFile(file, source(file, "id=id"))) {
      for (int i = 0; i <= 4500; i++) {
        reader.next();
      }
      assertThat(reader.position()).isEqualTo(4501);
      assertThat(reader.wholeText(999))
          .isEqualTo("{\"id\":4500,\"s\":{\"a\":4500,\"b\":\"x\"},\"note\":\"n4500\"}");
    }
    assertThat(Outcome.ofFile(file, "id=id", "value=nte").rejected.get(0))
        .contains("\"nte\"", "note");
  }

  @Test
  void theSchemaGivesTheScale() throws Exception {
    String file = write("select 1 id, {amount: 1.5::decimal(20, 7)} s");
    assertThat(source(file, "id=id", "value=s.amount").schemaScale()).hasValue(7);
  }

  @Test
  void partitionFoldersAreColumns() throws Exception {
    String table =
        write(
            "from (values (1, 'a/b+ é', 2026, '007'), (2, null, 2025, '007')) t(id, place, y, code)",
            "partition_by (y, place, code)");
    Files.createFile(Path.of(table, "_SUCCESS"));
    Files.writeString(Path.of(table, ".part.crc"), "crc");
    assertThat(Outcome.ofFile(table, "id=*").clean())
        .containsOnlyKeys("{id=1, code=007, place=a/b+ é, y=2026}", "{id=2, code=007, y=2025}");
    assertThat(Outcome.ofFile(table, "id=y").clean()).containsOnlyKeys("2025", "2026");
    assertThat(Outcome.ofFile(table + "/y=2025", "id=*").clean())
        .containsOnlyKeys("{id=2, code=007}");
    assertThat(Outcome.ofFile(table + "/y=2025", "id=id", "value=y").clean())
        .containsExactly(entry("2", "2025"));

    Files.createDirectory(Path.of(table, "_delta_log"));
    assertRefused(table, "Delta Lake");
  }

  @Test
  void aCompressedFileIsRead() throws Exception {
    Path packed = folder.resolve("rows.parquet.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(packed))) {
      Files.copy(Path.of(write(ROWS)), out);
    }
    assertThat(Outcome.ofFile(packed.toString(), "id=id", "value=amount").clean())
        .isEqualTo(sums("id", "amount"));
  }

  @Test
  void anEmptyTableHasNoRowsAndTextMayStartLikeParquet() throws Exception {
    assertThat(Outcome.ofFile(write(ROWS + " where false"), "id=id").clean()).isEmpty();
    assertThat(Outcome.ofText(folder, "PAR1,n\na,1\n", "id=PAR1").clean()).containsOnlyKeys("a");
  }

  @Test
  void aRowPastALimitIsRejectedAlone() throws Exception {
    Outcome outcome =
        Outcome.ofFile(write("select i, range(if(i = 1, 250001, 1)) l from range(3) t(i)"), "id=*");
    assertThat(outcome.reason()).contains("record 2", "250,000 values");
    assertThat(outcome.sums).hasSize(2);
  }

  @Test
  void whatCannotBeReadIsRefusedByName() throws Exception {
    assertRefused(write(ROWS, "compression brotli"), "BROTLI");
    String file = write(ROWS);
    byte[] whole = Files.readAllBytes(Path.of(file));
    for (int length : List.of(0, 5, whole.length / 2, whole.length - 1)) {
      Files.write(Path.of(file), Arrays.copyOf(whole, length));
      assertRefused(file, "cut short");
    }
    Files.write(Path.of(file), "PARE\1\0\0\0PARE".getBytes(UTF_8));
    assertRefused(file, "encrypted");
    for (long rows : List.of(4999L, 5001L)) {
      Files.write(Path.of(file), whole);
      editFooter(file, footer -> footer.setNum_rows(rows).getRow_groups().get(0).setNum_rows(rows));
      assertRefused(file, "damaged");
    }
  }

  @Test
  @Tag("slow")
  void damageLosesNoRowSilentlyAndNeverCrashes() throws Exception {
    String file = write("select i % 9 id, 'n' || i note, range(i % 3) l from range(40) t(i)");
    byte[] whole = Files.readAllBytes(Path.of(file));
    Random random = new Random(15);
    for (int i = 0; i < 300; i++) {
      byte[] bytes = whole.clone();
      bytes[5 + random.nextInt(bytes.length - 5)] = (byte) random.nextInt(256);
      try {
        Outcome outcome = Outcome.ofBytes(folder, bytes, "id=*");
        assertThat(outcome.times.size() + outcome.rejected.size()).isEqualTo(40);
      } catch (BadSourceException refused) {
        assertThat(refused.getMessage()).containsAnyOf("Parquet", "not supported", "two columns");
      }
    }
  }

  private static void assertRefused(String file, String cause) {
    assertThatThrownBy(() -> Outcome.ofFile(file, "id=id"))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContaining(cause);
  }

  private String write(String query, String... options) throws SQLException {
    String file = folder.resolve("rows.parquet").toString();
    try (Statement sql = duck.createStatement()) {
      sql.execute(
          "copy (%s) to '%s' (format parquet%s)"
              .formatted(
                  query, file, options.length == 0 ? "" : ", " + String.join(", ", options)));
    }
    return file;
  }

  private static Map<String, String> sums(String id, String value) throws SQLException {
    Map<String, String> sums = new TreeMap<>();
    try (Statement sql = duck.createStatement();
        ResultSet rows =
            sql.executeQuery(
                "select %s, coalesce(sum(%s), 0)::text from (%s) group by 1"
                    .formatted(id, value, ROWS))) {
      while (rows.next()) {
        sums.put(
            rows.getString(1),
            new BigDecimal(rows.getString(2)).stripTrailingZeros().toPlainString());
      }
    }
    return sums;
  }

  private static SourceSpec source(String file, String... options) {
    return new SourceSpec(file, 1, Outcome.settings(options), false);
  }

  private static List<Map<?, ?>> records(String file, String... options) throws Exception {
    List<Map<?, ?>> records = new ArrayList<>();
    try (RecordReader reader = InputFormats.openFile(file, source(file, options))) {
      while (reader.next()) {
        records.add((Map<?, ?>) reader.record());
      }
    }
    return records;
  }

  private static void editFooter(String file, Consumer<FileMetaData> edit) throws IOException {
    byte[] bytes = Files.readAllBytes(Path.of(file));
    int length = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(bytes.length - 8);
    int start = bytes.length - 8 - length;
    FileMetaData footer = Util.readFileMetaData(new ByteArrayInputStream(bytes, start, length));
    edit.accept(footer);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(bytes, 0, start);
    Util.writeFileMetaData(footer, out);
    out.writeBytes(
        ByteBuffer.allocate(4).order(ByteOrder.LITTLE_ENDIAN).putInt(out.size() - start).array());
    out.write(bytes, bytes.length - 4, 4);
    Files.write(Path.of(file), out.toByteArray());
  }
}
