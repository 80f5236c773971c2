package dev.ellzero.formats.internal.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.options.Settings;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class QuickReadersAgreeWithTheJdkTest {
  @Test
  void shortDecimals() {
    Random random = new Random(1);
    ShortDecimal decimal = new ShortDecimal();
    Utf8Slice slice = new Utf8Slice();
    int numbers = 0;
    for (int i = 0; i < 100_000; i++) {
      StringBuilder written = new StringBuilder(random.nextInt(4) == 0 ? "-" : "");
      for (int left = 1 + random.nextInt(10); left > 0; left--) {
        written.append(
            random.nextInt(12) == 0
                ? (char) random.nextInt(33, 300)
                : "00001234567899..".charAt(random.nextInt(16)));
      }
      String text = written.toString();
      byte[] buffer = ("9" + text + "9.9.9.9.9").getBytes(UTF_8);
      boolean read = slice.set(buffer, 1, buffer.length - 9) && decimal.read(slice);

      assertThat(read).as(text).isEqualTo(text.matches("-?(?=.{1,8}$)\\d+(\\.\\d+)?"));
      if (read) {
        numbers++;
        BigDecimal number = new BigDecimal(text);
        assertThat(BigDecimal.valueOf(decimal.unscaled(), decimal.decimals())).isEqualTo(number);
        assertThat(decimal.shortestLength())
            .as(text)
            .isEqualTo(
                number.toPlainString().equals(text)
                    ? number.stripTrailingZeros().toPlainString().length()
                    : -1);
      }
    }
    assertThat(numbers).isGreaterThan(10_000);
  }

  @Test
  void isoTimes() {
    Random random = new Random(2);
    TimeParser parser = new TimeParser(new Settings(Map.of("time-zone", "+02:00")), Set::of);
    for (int i = 0; i < 10_000; i++) {
      int step = (int) Math.pow(10, random.nextInt(10));
      Instant instant =
          Instant.ofEpochSecond(
              random.nextLong(-1_000_000_000L, 5_000_000_000L),
              random.nextInt(1_000_000_000) / step * step);
      OffsetDateTime shifted =
          instant.atOffset(ZoneOffset.ofTotalSeconds(900 * random.nextInt(-48, 56)));
      String local =
          DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(instant.atOffset(ZoneOffset.ofHours(2)));

      assertThat(IsoTime.format(instant)).isEqualTo(instant.toString());
      assertThat(
              List.of(
                  instant.toString(),
                  DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(shifted),
                  local,
                  local.replace('T', ' ')))
          .allSatisfy(text -> assertThat(IsoTime.parse(text)).isNotNull())
          .extracting(parser::instant)
          .containsOnly(instant);
    }
  }
}
