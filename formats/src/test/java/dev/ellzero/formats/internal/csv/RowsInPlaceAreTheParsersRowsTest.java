package dev.ellzero.formats.internal.csv;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.file.LineReader;
import dev.ellzero.formats.internal.file.TextEncoding;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.table.TableColumns;
import dev.ellzero.formats.internal.table.TableLayout;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.Utf8Slice;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commons CSV, behind {@link CsvRowReader}, is the reference for the fast path and for cutting. */
class RowsInPlaceAreTheParsersRowsTest {
  private static final List<String> PIECES =
      List.of(
          "a",
          "id",
          "17",
          "x y",
          "order-0123456789",
          " ",
          "\t",
          "\u00a0",
          "\u2003",
          "\u001c",
          "\u001a",
          "\u0085",
          "\ufeff",
          "\ufffe",
          "é",
          "注",
          "\uD83D\uDE00",
          "\0",
          "!",
          "#",
          "\\",
          "=",
          "'",
          ";",
          ",",
          "|");
  private static final List<String> HAZARDS =
      List.of("\"", "\"\"", "\n", "\r", "\r\n", "\"\n", ",\"", "\" ", "=\"007\"");

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "exact-ids",
        "no-quoting",
        "delimiter=\t",
        "delimiter=;",
        "delimiter=|",
        "delimiter= "
      })
  void inMessyFiles(String option) throws IOException {
    Map<String, String> given = new HashMap<>(Map.of("id", "id"));
    if (!option.isEmpty()) {
      given.put(option.split("=")[0], option.contains("=") ? option.split("=")[1] : "true");
    }
    Settings settings = new Settings(given);
    char delimiter = option.contains("=") ? option.charAt(option.length() - 1) : ',';
    CsvLayout layout = new CsvLayout(delimiter, new TableLayout(List.of("id", "b", "c"), 1, 3));
    TextEncoding encoding = TextEncoding.detect(new byte[0], Optional.empty());
    int blocks = 0;
    for (int rarity : new int[] {5, 200, 20_000}) {
      byte[] file = file(new Random(31L * option.hashCode() + rarity), delimiter, rarity);
      List<String> expected = new ArrayList<>();
      TableColumns columns = TableColumns.ofTopic(new Settings(Map.of("columns", "id,b,c")));
      CsvRowReader parser =
          new CsvRowReader(
              new LineReader(new ByteArrayInputStream(file)),
              encoding,
              CsvDialect.format(settings, delimiter));
      for (CsvRowReader.Row row = parser.next(); row != null; row = parser.next()) {
        if (layout.table().isData(row)) {
          Object read = row.problem() == null ? row.cells() : row.problem();
          try {
            if (row.problem() == null) {
              columns.check(row.cells());
            }
          } catch (BadRecordException e) {
            read = e.getMessage();
          }
          expected.add(describe(row.line(), read, row.original()));
        }
      }

      for (boolean cuts : new boolean[] {false, true}) {
        List<String> found = new ArrayList<>();
        CsvFileReader reader =
            new CsvFileReader(new ByteArrayInputStream(file), encoding, layout, settings);
        while (reader.next()) {
          found.add(describe(reader));
          try (RecordReader block = cuts && found.size() % 50 == 0 ? reader.cut() : null) {
            blocks += block == null ? 0 : 1;
            while (block != null && block.next()) {
              found.add(describe((CsvFileReader) block));
            }
          }
        }
        assertThat(found).hasSameSizeAs(expected);
        for (int i = 0; i < found.size(); i++) {
          if (!found.get(i).equals(expected.get(i))) {
            assertThat(found.get(i)).isEqualTo(expected.get(i));
          }
        }
      }
    }
    assertThat(blocks).isPositive();
  }

  private static String describe(CsvFileReader reader) {
    try {
      List<String> cells = reader.record();
      for (int i = 0; cells instanceof LineCells && i < 3; i++) {
        if (reader.slice(i) instanceof Utf8Slice slice
            && !slice.toString().equals(InputText.trim(TableColumns.cell(cells, i)))) {
          return "the slice " + slice + " is not its cell";
        }
      }
      return describe(reader.position(), cells, reader.original());
    } catch (BadRecordException e) {
      return describe(reader.position(), e.getMessage(), reader.original());
    }
  }

  private static String describe(long line, Object read, byte[] original) {
    return line
        + " "
        + (read instanceof List<?> cells ? cells.size() + " " + cells : read)
        + " "
        + new String(original, StandardCharsets.ISO_8859_1);
  }

  /** One piece in {@code rarity} is a stray quote, a line break or a byte that is not UTF-8. */
  private static byte[] file(Random random, char delimiter, int rarity) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    String header = "id" + delimiter + "b" + delimiter + "c\n";
    out.writeBytes(header.getBytes(UTF_8));
    while (out.size() < 350_000) {
      for (int cell = 0; cell < 3; cell++) {
        boolean quoted = random.nextInt(4) == 0;
        out.writeBytes(((cell > 0 ? "" + delimiter : "") + (quoted ? "\"" : "")).getBytes(UTF_8));
        for (int left = random.nextInt(4); left > 0; left--) {
          List<String> from =
              random.nextInt(rarity) == 0
                  ? HAZARDS
                  : random.nextBoolean() ? PIECES : PIECES.subList(0, 5);
          out.writeBytes(from.get(random.nextInt(from.size())).getBytes(UTF_8));
          if (quoted && random.nextInt(20) == 0) {
            out.writeBytes((random.nextBoolean() ? "\"\"" : "\n").getBytes(UTF_8));
          } else if (random.nextInt(5 * rarity) == 0) {
            out.write(0xe9);
          }
        }
        out.writeBytes((quoted ? "\"" : "").getBytes(UTF_8));
      }
      out.writeBytes(List.of("\n", "\n", "\r\n", "\r").get(random.nextInt(4)).getBytes(UTF_8));
      out.writeBytes((random.nextInt(300) == 0 ? header : "").getBytes(UTF_8));
    }
    return out.toByteArray();
  }
}
