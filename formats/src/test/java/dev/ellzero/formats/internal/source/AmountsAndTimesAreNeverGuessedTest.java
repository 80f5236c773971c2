package dev.ellzero.formats.internal.source;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;
import java.util.TimeZone;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AmountsAndTimesAreNeverGuessedTest {
  @TempDir Path folder;

  private static Outcome field(String text, String... options) throws InterruptedException {
    String[] all =
        Stream.concat(Stream.of("id=id"), Stream.of(options).filter(Objects::nonNull))
            .toArray(String[]::new);
    return Outcome.ofJson("{\"id\":\"a\",\"f\":\"" + text + "\"}", all);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          12.50 | 12.5
          12,5 | 12.5
          0,125 | 0.125
          1.234 | 1.234
          1,234,567 | 1234567
          1.234.567,8 | 1234567.8
          1'234.50 | 1234.5
          12,34,567.00 | 1234567
          (1,243,919.00) | -1243919
          -$5 | -5
          $(5.00) | -5
          EUR 7,10 | 7.1
          .5 | 0.5
          1.5E+03 | 1500
          0.30000000000000004 | 0.3
          3.140000104904175 | 3.14
          """)
  void amountsAreRead(String text, String amount) throws InterruptedException {
    assertThat(field(text, "value=f").clean()).containsEntry("a", amount);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1,234 | --decimal-mark
          1.23456 | --scale 5
          '' | --empty-is-zero
          1,2,3 | not a number
          12 34 | not a number
          5% | not a number
          ABC 5 | not a number
          (-5) | not a number
          (5 | not a number
          50¢ | not a number
          NaN | not a number
          1e40 | out of range
          """)
  void amountsAreRefused(String text, String cause) throws InterruptedException {
    assertThat(field(text, "value=f").reason()).startsWith("f: ").contains(cause);
  }

  @Test
  void optionsSettleAnAmount() throws InterruptedException {
    assertThat(field("1,234", "value=f", "decimal-mark=point").clean()).containsEntry("a", "1234");
    assertThat(field("1.234", "value=f", "decimal-mark=comma").clean()).containsEntry("a", "1234");
    assertThat(field("12.5", "value=f", "decimal-mark=comma").reason())
        .contains("--decimal-mark comma");
    assertThat(field("", "value=f", "empty-is-zero").clean()).containsEntry("a", "0");
  }

  @Test
  void laterRowsOfAFileSettleAnAmountUnlessTheyDisagree() throws IOException {
    String[] fields = {"id=id", "value=v"};
    String start = "id;v\na;1.234\n" + "z;0\n".repeat(500);
    assertThat(Outcome.ofText(folder, start + "b;2,5\n", fields).clean())
        .containsEntry("a", "1234");
    assertThat(Outcome.ofText(folder, start + "b;2.5\n", fields).clean())
        .containsEntry("a", "1.234");
    assertThat(Outcome.ofText(folder, start, fields).reason()).contains("--decimal-mark");
    assertThat(Outcome.ofText(folder, start + "b;2,5\nc;2.5\n", fields).reason())
        .contains("--decimal-mark");
  }

  @Test
  void laterRowsOfAFileSettleADate() throws IOException {
    String start = "id,t\na,01/02/2024\n";
    assertThat(Outcome.ofText(folder, start + "b,13/02/2024\n", "id=id", "time=t").times.get(0))
        .isEqualTo(millis("2024-02-01T00:00:00Z"));
    assertThat(Outcome.ofText(folder, start + "b,2/13/2024\n", "id=id", "time=t").times.get(0))
        .isEqualTo(millis("2024-01-02T00:00:00Z"));
    assertThat(
            Outcome.ofText(folder, start + "b,2/13/2024\nc,13/2/2024\n", "id=id", "time=t")
                .reason())
        .contains("--date-order");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2026-01-05T10:00:00Z | | 2026-01-05T10:00:00Z
          2026-01-05T10:00:00.123Z | | 2026-01-05T10:00:00.123Z
          2026-01-05 15:30:00,5+0530 | | 2026-01-05T10:00:00.500Z
          2026-01-05 11:00:00.123456789+01 | | 2026-01-05T10:00:00.123Z
          2026-01-05T11:00+01:00[Europe/Paris] | | 2026-01-05T10:00:00Z
          2026/01/05 10:00:00 UTC | time-zone=Asia/Tokyo | 2026-01-05T10:00:00Z
          2026-01-05 10:00 | | 2026-01-05T10:00:00Z
          2026-07-05 12:00 | time-zone=Europe/Paris | 2026-07-05T10:00:00Z
          20260105T100000Z | | 2026-01-05T10:00:00Z
          20260105 | | 2026-01-05T00:00:00Z
          Mon, 05 Jan 2026 10:00:00 GMT | | 2026-01-05T10:00:00Z
          05/Jan/2026:05:00:00 -0500 | | 2026-01-05T10:00:00Z
          January 5th, 2026 12:05 AM | | 2026-01-05T00:05:00Z
          5/13/2015 2:18:41 PM | | 2015-05-13T14:18:41Z
          05.01.2026 | | 2026-01-05T00:00:00Z
          05/01/26 | date-order=dmy | 2026-01-05T00:00:00Z
          1767607200 | | 2026-01-05T10:00:00Z
          1767607200.25 | | 2026-01-05T10:00:00.250Z
          1767607200001 | | 2026-01-05T10:00:00.001Z
          1767607200001999 | | 2026-01-05T10:00:00.001Z
          1767607200001999999 | | 2026-01-05T10:00:00.001Z
          5000 | time-unit=ms | 1970-01-01T00:00:05Z
          46027.5 | time-unit=excel | 2026-01-05T12:00:00Z
          5 JAN 2026 10h | time-format=d MMM yyyy HH'h' | 2026-01-05T10:00:00Z
          """)
  void timesAreReadInAnyLocaleAndZone(String text, String option, String instant)
      throws InterruptedException {
    Locale locale = Locale.getDefault();
    TimeZone zone = TimeZone.getDefault();
    Locale.setDefault(Locale.forLanguageTag("tr-TR"));
    TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Chatham"));
    try {
      Outcome outcome = field(text, "time=f", option);
      assertThat(outcome.rejected).isEmpty();
      assertThat(outcome.times).containsExactly(millis(instant));
    } finally {
      Locale.setDefault(locale);
      TimeZone.setDefault(zone);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          01/02/2024 | | --date-order
          13/02/24 | | --date-order
          5000 | | --time-unit
          1.76761E+12 | | rounded
          2026-01-05 10:00 CST | | --time-zone
          2026-10-25 02:30 | time-zone=Europe/Paris | comes twice
          2026-02-30T00:00:00Z | | not a valid time
          30.02.2026 | time-format=dd.MM.yyyy | --time-format
          2026-01-05 03:00 | time-format=yyyy-MM-dd hh:mm | HH
          1767607200001 | time-unit=s | outside the years
          yesterday | | --time-format
          """)
  void timesAreRefused(String text, String option, String cause) throws InterruptedException {
    assertThat(field(text, "time=f", option).reason()).contains(cause);
  }

  private static long millis(String instant) {
    return Instant.parse(instant).toEpochMilli();
  }
}
