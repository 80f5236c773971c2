package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkbooksAreReadAsTheyAreShownTest {
  private static final String HEADER = row("ref", "amount");

  @TempDir Path folder;

  @Test
  void titlesBlankRowsAndRepeatedHeadersAreSkipped() throws IOException {
    byte[] book =
        book(
            row("Statement")
                + row()
                + HEADER
                + row("a", 1.5)
                + row(" ")
                + HEADER
                + row("a", 2)
                + row("b", "1,000.25"));
    assertThat(Outcome.ofBytes(folder, book, "id=ref", "value=Amount").clean())
        .containsExactly(entry("a", "3.5"), entry("b", "1000.25"));
    assertThat(Outcome.ofBytes(folder, book, "id=x", "columns=x,y", "header=3").clean())
        .containsExactly(entry("a", "2"), entry("b", "1"));
    assertThat(Outcome.ofBytes(folder, book(row("a", 1) + row("b", 2)), "id=1", "value=2").clean())
        .containsExactly(entry("a", "1"), entry("b", "2"));
    assertRefused(book, "\"total\"", "id=total");
    assertRefused(book, "row 2", "id=ref", "header=2");
  }

  @Test
  void sparseCellsKeepTheirColumnsAndRowsTheirNumbers() throws IOException {
    byte[] book =
        book(
            "<row r='4'><c r='B4' t='str'><v>ref</v></c><c r='D4' t='str'><v>amount</v></c></row>"
                + "<row r='9'><c r='B9'><v>1</v></c><c r='D9'><v>5</v></c><c r='AA9' t='b'><v>1</v></c></row>"
                + "<row r='20'><c r='B20'><v>2</v></c><c r='D20' t='e'><f>1/0</f><v>#DIV/0!</v></c></row>");
    Outcome outcome = Outcome.ofBytes(folder, book, "id=ref", "value=amount");
    assertThat(outcome.sums).containsExactly(entry("1", "5"));
    assertThat(outcome.reason()).startsWith("row 20: ").contains("#DIV/0!");
    assertThat(outcome.originals).containsExactly("{\"ref\":2,\"amount\":\"#DIV/0!\"}");
    assertThat(Outcome.ofBytes(folder, book, "id=*", "header=4").clean())
        .containsKey("{27=true, amount=5, ref=1}");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          14                       | false | 46027               | 2026-01-05
          14                       | 1     | 44565               | 2026-01-05
          14                       | true  | 0                   | 1904-01-01
          14                       | false | 59                  | 1900-02-28
          14                       | false | 60                  | 60
          14                       | false | 61                  | 1900-03-01
          14                       | false | 46027.5             | 2026-01-05T12:00:00
          22                       | false | 46027.416666666664  | 2026-01-05T10:00:00
          22                       | false | 46027               | 2026-01-05T00:00:00
          20                       | false | 0.75                | 18:00:00
          31                       | false | 46027               | 2026-01-05
          [$-409]d\\-mmm\\-yy;@    | false | 46027               | 2026-01-05
          YYYY-MM-DD HH:MM:SS.000  | false | 46027.000001423614  | 2026-01-05T00:00:00.123
          h:mm AM/PM               | false | 0.5                 | 12:00:00
          [h]:mm                   | false | 1.5                 | 1.5
          [Red]0.00 "days"         | false | 46027               | 46027
          0.00 USD                 | false | 46027               | 46027
          General\\ \\m            | false | 46027               | 46027
          4                        | false | 0.10000000000000001 | 0.1
          0                        | false | 1234567890123456789 | 1234567890123456789
          """)
  void theFormatTellsDatesFromNumbers(String format, String from1904, String stored, String read)
      throws IOException {
    boolean builtIn = format.matches("\\d+");
    Map<String, String> parts = parts(row("v") + "<row><c s='1'><v>" + stored + "</v></c></row>");
    parts.put("xl/workbook.xml", parts.get("xl/workbook.xml").replace("false", from1904));
    parts.put(
        "xl/styles.xml",
        """
        <styleSheet><numFmts><numFmt numFmtId='164' formatCode='%s'/></numFmts>
        <cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf/> <xf numFmtId='%s'/></cellXfs>
        <dxfs><dxf><numFmt numFmtId='164' formatCode='0'/></dxf></dxfs></styleSheet>"""
            .formatted(format, builtIn ? format : "164"));
    assertThat(Outcome.ofBytes(folder, zip(parts), "id=v").clean()).containsOnlyKeys(read);
  }

  @Test
  void textIsReadHoweverItIsStored() throws IOException {
    Map<String, String> parts =
        parts(
            row("v")
                + "<row><c t='s'><v>1</v></c></row><row><c t='s'><v>0</v></c></row>"
                + "<row><c t='str'><f>A1</f><v>x_x005F_x0041_</v></c></row>"
                + "<row><c t='d'><v>2026-01-05T10:00:00</v></c></row>"
                + row("007"));
    parts.put(
        "xl/sharedStrings.xml",
        "<sst><si><t>é &amp;_x0009_b</t></si>"
            + "<si><r><rPr><b/></rPr><t>東</t></r> <r><t>京</t></r><rPh><t>とうきょう</t></rPh></si></sst>");
    assertThat(Outcome.ofBytes(folder, zip(parts), "id=v").clean())
        .containsOnlyKeys("東京", "é &\tb", "x_x0041_", "2026-01-05T10:00:00", "007");
  }

  @Test
  void aFormulaWithoutAResultIsNotAnEmptyCell() throws IOException {
    byte[] book =
        book(
            HEADER
                + "<row><c><v>1</v></c><c><f>2+3</f><v>5</v></c></row>"
                + "<row><c><v>2</v></c><c t='str'><f>\"\"</f><v></v></c></row>"
                + "<row><c><v>3</v></c><c><f>2+3</f><v/></c></row>");
    Outcome outcome = Outcome.ofBytes(folder, book, "id=ref", "value=amount", "empty-is-zero");
    assertThat(outcome.sums).containsExactly(entry("1", "5"), entry("2", "0"));
    assertThat(outcome.reason()).contains("B4", "no stored result");
    assertThat(Outcome.ofBytes(folder, book, "id=*", "header=1").reason()).contains("B4");
    assertThat(Outcome.ofBytes(folder, book, "id=ref").clean()).hasSize(3);
  }

  @Test
  void aLibrarysZeroIsNotAFormulasResult() throws IOException {
    Map<String, String> parts =
        parts(HEADER + "<row><c><v>1</v></c><c><f>2+3</f><v>0</v></c></row>");
    assertThat(Outcome.ofBytes(folder, zip(parts), "id=amount").clean()).containsOnlyKeys("0");
    parts.compute(
        "xl/workbook.xml",
        (name, xml) -> xml.replace("</sheets>", "</sheets><calcPr fullCalcOnLoad='1'/>"));
    assertThat(Outcome.ofBytes(folder, zip(parts), "id=amount").reason())
        .contains("no stored result");
  }

  @Test
  void aSheetOfRemarksIsPassedOverWithANote() throws IOException {
    Path file =
        Files.write(folder.resolve("a.xlsx"), book(row("Exported today"), HEADER + row("a", 1)));
    SourceSpec source = new SourceSpec(file.toString(), 1, Outcome.settings("id=ref"), false);
    try (FileCursor cursor = FileCursor.open(file.toString(), source, Outcome.sketch())) {
      assertThat(cursor.next()).isTrue();
      assertThat(cursor.text(99)).isEqualTo("{\"ref\":\"a\",\"amount\":1}");
      assertThat(cursor.next()).isFalse();
      assertThat(cursor.notes()).singleElement().asString().contains("\"Sheet1\" were not read");
    }
  }

  @Test
  void oneOfSeveralSheetsIsNeverPickedSilently() throws IOException {
    byte[] book = book(HEADER + row("a", 1), "", HEADER + row("c", 1));
    assertRefused(book, "several sheets: \"Sheet1\", \"Sheet3\"", "id=ref");
    assertRefused(book, "\"Sheet2\"", "id=ref", "sheet=May");
    assertThat(Outcome.ofBytes(folder, book, "id=ref", "sheet=sheet3").clean())
        .containsOnlyKeys("c");
    assertThat(Outcome.ofBytes(folder, book("", HEADER + row("b", 1)), "id=ref").clean())
        .containsOnlyKeys("b");
    assertThat(Outcome.ofBytes(folder, book(""), "id=ref").clean()).isEmpty();
  }

  @Test
  void whatCannotBeReadIsRefusedByName() throws IOException {
    assertRefused(
        HexFormat.of().parseHex("d0cf11e0a1b11ae1"), ".xls workbook or an encrypted one", "id=ref");
    assertRefused(zip(Map.of("mimetype", "", "content.xml", "")), ".ods", "id=ref");
    assertRefused(zip(Map.of("a.csv", "ref")), "unpack it", "id=ref");
    byte[] book = book(HEADER + row("a", 1234));
    assertRefused(Arrays.copyOf(book, book.length / 2), "cut short", "id=ref");
    assertRefused(
        new String(book, ISO_8859_1).replace("1234", "1235").getBytes(ISO_8859_1),
        "checksum",
        "id=ref");
    assertRefused(book(HEADER + "<row><c t='s'><v>7</v></c></row>"), "A2", "id=ref");
    assertRefused(book(HEADER + row("x".repeat(9 << 20))), "8 MiB", "id=ref");

    Map<String, String> parts = parts(HEADER + row("&other;"));
    Path other = Files.writeString(folder.resolve("other"), "text");
    parts.compute(
        "xl/s1.xml",
        (name, xml) -> "<!DOCTYPE x [<!ENTITY other SYSTEM '" + other.toUri() + "'>]>" + xml);
    assertRefused(zip(parts), "cannot be parsed", "id=ref");
  }

  private void assertRefused(byte[] file, String cause, String... options) {
    assertThatThrownBy(() -> Outcome.ofBytes(folder, file, options))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContaining(cause);
  }

  private static String row(Object... cells) {
    return Arrays.stream(cells)
        .map(
            c ->
                c instanceof String
                    ? "<c t='inlineStr'><is><t>" + c + "</t></is></c>"
                    : "<c><v>" + c + "</v></c>")
        .collect(Collectors.joining("", "<row>", "</row>"));
  }

  private static byte[] book(String... sheets) throws IOException {
    return zip(parts(sheets));
  }

  private static Map<String, String> parts(String... sheets) {
    String link = "<Relationship Id='%s' Type='relationships/%s' Target='%s'/>";
    StringBuilder names = new StringBuilder();
    StringBuilder links =
        new StringBuilder(link.formatted("a", "styles", "styles.xml"))
            .append(link.formatted("b", "sharedStrings", "/xl/sharedStrings.xml"));
    Map<String, String> parts = new TreeMap<>();
    for (int n = 1; n <= sheets.length; n++) {
      names.append("<sheet name='Sheet%d' r:id='%d'/>".formatted(n, n));
      links.append(link.formatted(n, "worksheet", "s" + n + ".xml"));
      parts.put(
          "xl/s" + n + ".xml",
          "<worksheet xmlns='main'><sheetData>" + sheets[n - 1] + "</sheetData></worksheet>");
    }
    parts.put(
        "_rels/.rels",
        "<Relationships>"
            + link.formatted("a", "officeDocument", "xl/workbook.xml")
            + "</Relationships>");
    parts.put("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
    parts.put(
        "xl/workbook.xml",
        "<workbook xmlns:r='r'><workbookPr date1904='false'/><sheets>"
            + names
            + "</sheets></workbook>");
    parts.put("xl/styles.xml", "<styleSheet/>");
    return parts;
  }

  private static byte[] zip(Map<String, String> parts) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      zip.setLevel(Deflater.NO_COMPRESSION);
      for (Map.Entry<String, String> part : parts.entrySet()) {
        zip.putNextEntry(new ZipEntry(part.getKey()));
        zip.write(part.getValue().getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }
}
