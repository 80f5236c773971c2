package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.value.AmountScaler;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LedgersAreReadAsWrittenTest {
  private static final String SIDES = "credit=in debit=out ";

  @TempDir Path folder;

  /** Reads a file in whose text ' stands for " and / for a line break. */
  private Outcome read(String text, String options) throws IOException {
    return Outcome.ofText(
        folder, text.replace('\'', '"').replace('/', '\n'), ("id=id " + options).split(" "));
  }

  private Outcome amount(String text, String options) throws IOException {
    return read("id,v/a,'" + text + "'", "value=v " + options);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          999                    | multiply=0.01         | 9.99
          (1,250.00)             | multiply=-1           | 1250
          0.30000000000000004    | multiply=1.1          | 0.33
          3.140000104904175      | multiply=100          | 314
          123456789012345678901  | multiply=1e-18 round=4 | 123.4568
          33.333333333333336     | round=4               | 33.3333
          0.125                  | round=2               | 0.12
          -0.135                 | round=2               | -0.14
          2.6749999999999998     | round=2               | 2.68
          2.67499999             | round=2               | 2.67
          250                    | multiply=0.01 round=0 | 2
          9.09495E-13            | scale=4               | 0
          -0.000000000000454747  | scale=2               | 0
          5.551115123125783e-17  | scale=8               | 0
          9.09E-13               | multiply=100          | 0
          3.72529E-09            | scale=4               | 0
          0.000000000000909495   | scale=18              | 0.000000000000909495
          10000020480.00000      | scale=4               | 10000020480
          120.00 CR              | scale=4               | 120
          1.234,50 € Dr.         | scale=4               | -1234.5
          45.5dr                 | scale=4               | -45.5
          5 IDR                  | scale=4               | 5
          \\N                    | null=\\N,x empty-is-zero | 0
          """)
  void amountsAreRead(String text, String options, String amount) throws IOException {
    assertThat(amount(text, options).clean()).isEqualTo(Map.of("a", amount));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          0.00000012         | scale=4       | --scale 8
          2E-9               | scale=4       | --scale 9
          1E-18              | scale=4       | --scale 18
          9.09495E-13        | scale=12      | --round 12
          33.333333333333336 | scale=4       | scale is 4; use --round 4
          2500.5             | scale=15      | use --scale 4 --round 4
          1.5                | multiply=1e-4 | "1.5" times 0.0001 has 5 decimals
          9000000000         | multiply=1e18 | out of range
          -5 DR              | scale=4       | ambiguous
          CR                 | scale=4       | not a number
          \\N                | scale=4       | --null '\\N' --empty-is-zero
          NULL               | null=NULL     | the value is empty
          """)
  void amountsAreRefused(String text, String options, String cause) throws IOException {
    assertThat(amount(text, options).reason()).contains("v: ", cause);
  }

  @Test
  void whatDoublesLeaveOfAZeroSumIsZero() {
    AmountScaler scaler = new AmountScaler(Outcome.settings(), 4);
    Random random = new Random(1);
    for (int trial = 0; trial < 2_000; trial++) {
      long[] cents = random.longs(2 + random.nextInt(20), 1, 1_000_000).toArray();
      double left = -Arrays.stream(cents).sum() / 100.0;
      for (long amount : cents) {
        left += amount / 100.0;
      }
      assertThat(scaler.units(Double.toString(left))).isZero();
      assertThat(scaler.units(new BigDecimal(left).round(new MathContext(6)))).isZero();
    }
  }

  @Test
  void followingTheLastAdviceOnceOrTwiceReadsEveryRow() throws IOException {
    String text = "id,v/a,33.333333333333336/b,2500.5/c,0.000000000001/d,900000000000000";
    Pattern advice = Pattern.compile("(?:use --scale (\\d+) )?--round (\\d+)");
    for (int scale = 0; scale <= 18; scale++) {
      String options = "value=v scale=" + scale;
      for (int step = 0; step < 3; step++) {
        for (String reason : read(text, options).rejected.stream().limit(1).toList()) {
          Matcher match = advice.matcher(reason);
          assertThat(match.find()).as(reason).isTrue();
          options +=
              " round="
                  + match.group(2)
                  + (match.group(1) == null ? "" : " scale=" + match.group(1));
        }
      }
      assertThat(read(text, options).clean()).hasSize(4);
    }
  }

  @Test
  void updateRecordsAreMultipliedAndRounded() throws Exception {
    for (Object value : List.of(1255L, "1255.01")) {
      ByteBuffer bytes =
          UpdateRecord.newBuilder().setId("a").setValue(value).build().toByteBuffer();
      assertThat(
              Outcome.ofValue(
                      Arrays.copyOf(bytes.array(), bytes.limit()), "multiply=0.01", "round=1")
                  .clean())
          .isEqualTo(Map.of("a", "12.6"));
    }
  }

  @Test
  void amountsWithCrShowTheDecimalMark() throws IOException {
    assertThat(read("id;v/a;1.234 DR/b;2,5 CR", "value=v").clean()).containsEntry("a", "-1234");
  }

  @Test
  void unmarkedAmountsBesideCrAreNoted() throws IOException {
    assertThat(read("id,v/a,5/b,2 CR", "value=v").notes)
        .singleElement()
        .asString()
        .contains("no mark");
    assertThat(read("id,v/a,5 DR/b,2 CR/c,0", "value=v").notes).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a,12,/b,,4.5           | scale=4             | 12  | -4.5 |
          a,12,2/b,0.00,4.5      | multiply=-1         | -10 | 4.5  |
          a,12,-/b,NULL,4.5      | null=NULL           | 12  | -4.5 |
          a,,/b,,4.5             | empty-is-zero       | 0   | -4.5 |
          a,,1 CR/b,,4.5 DR      | scale=4             | 1   | -4.5 |
          a,,-1/b,,(4.5)         | scale=4             | -1  | -4.5 | as ordinary debits
          a,,-1/b,,4/b,,0.5      | scale=4             | 1   | -4.5 | as reversals
          a,,1/b,,-4/b,,-0.5     | debit-sign=negative | 1   | -4.5 |
          a,,-1/b,-4.5,          | debit-sign=positive | 1   | -4.5 |
          """)
  void debitsAreSubtractedFromCredits(String rows, String options, String a, String b, String note)
      throws IOException {
    Outcome outcome = read("id,in,out/" + rows, SIDES + options);
    assertThat(outcome.clean()).isEqualTo(Map.of("a", a, "b", b));
    assertThat(outcome.notes).hasSize(note == null ? 0 : 1).allMatch(line -> line.contains(note));
  }

  @Test
  void doubtfulDebitsAreRejected() throws Exception {
    assertThat(read("id,in,out/a,,/b,1,", SIDES).reason()).contains("in and out are both empty");
    assertThat(read("id,in,out/a,,1/b,,-4/c,,-1", SIDES).rejected)
        .hasSize(3)
        .allMatch(reason -> reason.contains("--debit-sign"));
    String[] options = ("id=id " + SIDES).split(" ");
    assertThat(Outcome.ofJson("{\"id\":1,\"in\":null,\"out\":-4}", options).reason())
        .contains("--debit-sign");
    assertThat(Outcome.ofJson("{\"id\":1,\"in\":null,\"out\":4}", options).clean())
        .isEqualTo(Map.of("1", "-4"));
  }

  @Test
  void oneSourceMayNameItsAmountTheOtherWay() {
    Settings sides =
        AmountOptions.override(Outcome.settings("value=v"), Map.of("credit", "in", "debit", "out"));
    assertThat(sides.only(SourceOptions.ALL)).containsOnlyKeys("credit", "debit");
    assertThat(AmountOptions.override(sides, Map.of("value", "v")).only(SourceOptions.ALL))
        .containsOnlyKeys("value");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "credit=v",
        "value=v credit=a debit=b",
        "credit=v debit=v",
        "multiply=2",
        "value=v multiply=0",
        "value=v multiply=1e999"
      })
  void optionsThatCannotWorkAreRefused(String options) {
    assertThatThrownBy(() -> read("id,v/a,1", options)).isInstanceOf(UsageException.class);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,v/a,1/b,2/c,4/Total,7.5/                    | 1 | line 5 (Total,7.5)
          id,v/a,1/b,2/c,4/Yhteensä,7//,/                | 1 | line 5 (Yhteensä,7)
          id,v/a,1/b,2/c,4/,7                            | 1 | line 5 (,7)
          id,v/a,1/b,2/c,4/GRAND TOTAL:,7/*** fin ***    | 2 | line 5 (GRAND TOTAL:,7)
          id,v/a,1/b,2/c,4/Generated on 5 May,           | 1 | line 5 (Generated on 5 May,)
          {'id':'a','v':1}/{'id':'b','v':2}/{'id':'c','v':4}/{'n':3} | 1 | line 4 ({"n":3})
          [{'id':'a','v':1},{'id':'b','v':2},{'id':'c','v':4},{'id':'sum','v':0}] | 1 | record 4
          """)
  void aFooterGetsAHintAndCanBeSkipped(String text, int rows, String first) throws IOException {
    assertThat(read(text, "value=v").notes)
        .singleElement()
        .asString()
        .contains(first, "skip-last=" + rows);

    Outcome skipped = read(text, "value=v skip-last=" + rows);
    assertThat(skipped.clean()).isEqualTo(Map.of("a", "1", "b", "2", "c", "4"));
    assertThat(skipped.notes).singleElement().asString().contains("left out " + first);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a,1/b,2/c,3",
        "a,1/Total Energies,5",
        "a,1/Total,1/b,7",
        "a,1/b,1.23456",
        "a,1/b,x",
        "a,1/b,"
      })
  void anOrdinaryLastRowGetsNoHint(String rows) throws IOException {
    assertThat(read("id,v/" + rows, "value=v").notes).isEmpty();
  }

  @Test
  void aFileMayBeAllFooter() throws IOException {
    Outcome outcome = read("id/a/b/c/d/e", "skip-last=9");
    assertThat(outcome.clean()).isEmpty();
    assertThat(outcome.notes).singleElement().asString().endsWith("line 4 (c) and 2 more");
  }

  @Test
  void aReaderThatCopiesAndClosesAPipeLeavesItToTheOther() throws IOException {
    byte[] bytes = new byte[200_000];
    new Random(2).nextBytes(bytes);
    StreamTee tee = new StreamTee(new BufferedInputStream(new ByteArrayInputStream(bytes)));
    for (InputStream branch : List.of(tee.first(), tee.second())) {
      try (branch) {
        assertThat(branch.readAllBytes()).isEqualTo(bytes);
      }
    }
  }

  @Test
  void theFooterOfALongPipeIsSkipped() throws IOException {
    String text =
        "id,v,note\n" + ("a,1," + "x".repeat(300) + "\n").repeat(10_000) + "Total,10000,\n";
    InputStream before = System.in;
    System.setIn(new ByteArrayInputStream(text.getBytes(UTF_8)));
    try {
      assertThat(Outcome.ofFile("-", "id=id", "value=v", "skip-last=1").clean())
          .isEqualTo(Map.of("a", "10000"));
    } finally {
      System.setIn(before);
    }
  }
}
