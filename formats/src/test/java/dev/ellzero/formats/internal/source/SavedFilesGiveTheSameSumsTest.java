package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SavedFilesGiveTheSameSumsTest {
  private static final String CLEAN = "id,amount\nZoë,1234.5\nb,-20\nZoë,1\n";
  private static final Map<String, String> SUMS = Map.of("Zoë", "1235.5", "b", "-20");
  private static final String[] FIELDS = {"id=id", "value=amount"};

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        CLEAN,
        "\ufeffid,amount\r\nZoë,1234.5\r\nb,-20\r\nZoë,1",
        "id,amount\rZoë,1234.5\rb,-20\rZoë,1\r\u001a",
        "id\tamount\nZoë\t1,234.5\nb\t-20\nZoë\t1\n",
        "sep=;\nid;amount\nZoë;1.234,50 €\nb;20,00-\nZoë;1\n",
        " ID , Amount \n Zoë , \"£1,234.50\"\nb,(20.00)\n\n,\nZoë\u00a0,+1\n",
        "Ledger, March,,\n,,\nRun at 5/13/2015,,\nid,note,amount\nZoë,\"two\nlines\",1234.5\nb,,-20\nZoë,,1\n",
        "id,amount\nZoë,1234.5,\nb,-20,\nZoë,1,\n",
        "id,amount\nZoë,1234.5\n\ufeffid,amount\nb,-20\nZoë,1\n",
        "id|amount\nZoë|1 234.5\nb|\u221220\nZoë|1e0\n",
        "{\"id\":\"Zoë\",\"amount\":1234.50}\n\n{\"ID\":\"b\",\"amount\":\"-20\"}\n{\"id\":\"Zoë\",\"amount\":1}",
        "[{\"id\":\"Zoë\",\"amount\":1235.5,\"n\":\"]}\\\"\"},\n {\"id\":\"b\",\"amount\":-2e1}]",
        "{\n \"id\": \"Zoë\",\n \"amount\": 1235.5\n}\n{\n \"id\": \"b\",\n \"amount\": -20\n}\n"
      })
  void spellings(String text) throws IOException {
    assertThat(Outcome.ofText(folder, text, FIELDS).clean()).isEqualTo(SUMS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UTF-16",
        "x-UTF-16LE-BOM",
        "UTF-16LE",
        "UTF-16BE",
        "X-UTF-32LE-BOM",
        "windows-1252"
      })
  void encodings(String charset) throws IOException {
    assertThat(Outcome.ofBytes(folder, CLEAN.getBytes(charset), FIELDS).clean()).isEqualTo(SUMS);
  }

  @Test
  void windows1252IsFoundAfterMegabytesOfAscii() throws IOException {
    String text =
        CLEAN.replace("amount\n", "amount\n" + ("b," + " ".repeat(1000) + "0\n").repeat(1100));
    assertThat(Outcome.ofBytes(folder, text.getBytes("windows-1252"), FIELDS).clean())
        .isEqualTo(SUMS);
  }

  @Test
  void anotherCodePageNeedsItsName() throws IOException {
    byte[] cyrillic = "id,n\nМосква,1\n".getBytes("windows-1251");
    assertThat(Outcome.ofBytes(folder, cyrillic, "id=id").reason()).contains("--encoding");
    assertThat(Outcome.ofBytes(folder, cyrillic, "id=id", "encoding=windows-1251").clean())
        .containsOnlyKeys("Москва");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gz", "xz", "zstd", "bzip2"})
  void compressedInTwoPartsAndNeverCutShortUnnoticed(String codec) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String part : List.of(CLEAN.substring(0, 15), CLEAN.substring(15))) {
      try (OutputStream out =
          new CompressorStreamFactory().createCompressorOutputStream(codec, bytes)) {
        out.write(part.getBytes(UTF_8));
      }
    }
    assertThat(Outcome.ofBytes(folder, bytes.toByteArray(), FIELDS).clean()).isEqualTo(SUMS);
    byte[] cut = Arrays.copyOf(bytes.toByteArray(), bytes.size() - 6);
    assertThatThrownBy(() -> Outcome.ofBytes(folder, cut, FIELDS))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContaining("input");
  }

  @Test
  void standardInputIsReadLikeAFile() throws IOException {
    InputStream before = System.in;
    System.setIn(
        new ByteArrayInputStream("id;amount\nZoë;1.234\nb;-20\nZoë;1,5\n".getBytes(UTF_8)));
    try {
      assertThat(Outcome.ofFile("-", FIELDS).clean()).isEqualTo(SUMS);
    } finally {
      System.setIn(before);
    }
  }

  @Test
  void aFileWithNoHeaderIsReadByPositionOrGivenNames() throws IOException {
    String rows = CLEAN.substring(CLEAN.indexOf('\n') + 1);
    for (String text : List.of(rows, CLEAN)) {
      assertThat(Outcome.ofText(folder, text, "id=1", "value=2").clean()).isEqualTo(SUMS);
      assertThat(Outcome.ofText(folder, text, "columns=id,amount", "id=id", "value=amount").clean())
          .isEqualTo(SUMS);
    }
    assertThat(Outcome.ofText(folder, "A-1\nB-22\n", "id=1").clean())
        .containsOnlyKeys("A-1", "B-22");
  }

  @Test
  void aFirstRowThatMayBeDataIsNotDropped() throws IOException {
    assertThatThrownBy(() -> Outcome.ofText(folder, "apple\npear\n", "id=*"))
        .hasMessageContaining("--header 1 or --header none");
    assertThat(Outcome.ofText(folder, "apple\npear\n", "id=1", "header=none").clean())
        .containsOnlyKeys("apple", "pear");
    assertThat(Outcome.ofText(folder, "apple\npear\n", "id=1", "header=1").clean())
        .containsOnlyKeys("pear");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a,1\nid,amount\nz,2\n", "a,1\nb,2\nid,amount\n"})
  void rowsSortedAboveTheHeaderAreNotTakenForATitle(String text) {
    assertThatThrownBy(() -> Outcome.ofText(folder, text, FIELDS))
        .hasMessageContaining("line 1 looks like data");
  }

  @Test
  void aBadRowIsKeptWithItsLineAndTheRestIsRead() throws IOException {
    Outcome outcome =
        Outcome.ofText(
            folder,
            "id,amount,note\na,1,\"x\ny\"\nb,1,234.00,\n\"c,3,\n\"d\",4,\ne,5\nf,6,\ng,7,\n\"h,8,",
            FIELDS);
    assertThat(outcome.sums).isEqualTo(Map.of("a", "1", "d", "4", "f", "6", "g", "7"));
    assertThat(outcome.originals).containsExactly("b,1,234.00,", "\"c,3,", "e,5", "\"h,8,");
    assertThat(outcome.rejected.get(0)).startsWith("line 4: the row has 4 cells");
    assertThat(outcome.rejected.get(1)).startsWith("line 5: a quote is not closed");
    assertThat(outcome.rejected.get(2)).startsWith("line 7").contains("--short-rows");
  }

  @Test
  void shortRowsAndBareQuotesCanBeAllowed() throws IOException {
    assertThat(
            Outcome.ofText(
                    folder,
                    "id\tn\tx\n\"Weird\" Al\t1\n",
                    "id=id",
                    "format=tsv",
                    "no-quoting",
                    "short-rows")
                .clean())
        .containsOnlyKeys("\"Weird\" Al");
  }

  @Test
  void aBadJsonRecordDoesNotTakeItsNeighbours() throws IOException {
    Outcome lines = Outcome.ofText(folder, "junk\n{\"id\":1}\n{\"id\":2\n{\"id\":3}\n", "id=id");
    assertThat(lines.sums).containsOnlyKeys("1", "3");
    assertThat(lines.rejected.get(1)).startsWith("line 3: not valid JSON");
    Outcome array = Outcome.ofText(folder, "[{\"id\":1},{\"id\":x},{\"id\":3}]", "id=id");
    assertThat(array.sums).containsOnlyKeys("1", "3");
    assertThat(array.reason()).startsWith("record 2: not valid JSON");
    assertThatThrownBy(() -> Outcome.ofText(folder, "[{\"id\":1},\n{\"id\":2}", "id=id"))
        .hasMessageContaining("cut short");
  }

  @Test
  void anUnknownOrDoubledFieldIsExplained() throws IOException {
    assertThatThrownBy(() -> Outcome.ofText(folder, "Title\n" + CLEAN, "id=order"))
        .hasMessageContaining("found are \"id\", \"amount\"");
    assertThatThrownBy(() -> Outcome.ofText(folder, CLEAN))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--id")
        .hasMessageContaining("\"amount\"");
    assertThatThrownBy(() -> Outcome.ofText(folder, "id,id\n1,2\n", "id=id"))
        .hasMessageContaining("columns 1 and 2");
    assertThat(Outcome.ofText(folder, "{\"a\":{\"b\":1}}", "id=b").reason())
        .contains("\"a\", \"a.b\"");
  }

  @Test
  void aFolderIsItsDataFilesInOrder() throws IOException {
    Files.createDirectories(folder.resolve("day=1"));
    for (String name : List.of("b.csv", "a.csv", "day=1/c.csv", "_SUCCESS", ".a.csv.crc")) {
      Files.writeString(folder.resolve(name), "");
    }
    assertThat(new SourceSpec(folder.toString(), 1, Outcome.settings(), false).files())
        .containsExactly(folder + "/a.csv", folder + "/b.csv", folder + "/day=1/c.csv");
    assertThat(new SourceSpec(folder + "/*.csv", 1, Outcome.settings(), false).files()).hasSize(2);
    assertThatThrownBy(() -> Outcome.ofFile(folder + "/none", FIELDS))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("no such file");
  }
}
