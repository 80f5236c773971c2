package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.IdText;
import dev.ellzero.formats.internal.value.TimeParser;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.io.file.PathUtils;

/** Each property makes its input from a seed, with a writer that shares no code with the reader. */
class ParserPropertiesTest {
  private Path folder;

  @BeforeProperty
  void makeFolder() throws IOException {
    folder = Files.createTempDirectory("ellzero");
  }

  @AfterProperty
  void deleteFolder() throws IOException {
    PathUtils.deleteDirectory(folder);
  }

  private static String text(Random random, String alphabet, int maxLength) {
    return random
        .ints(random.nextInt(maxLength + 1), 0, alphabet.length())
        .mapToObj(i -> alphabet.substring(i, i + 1))
        .collect(Collectors.joining());
  }

  @Property(seed = "1", tries = 2000)
  void anAmountInAnyStyleIsReadRightOrCalledAmbiguous(@ForAll long seed) {
    Random random = new Random(seed);
    BigDecimal amount =
        BigDecimal.valueOf(random.nextLong() >> random.nextInt(15, 60), random.nextInt(5));
    Locale locale =
        Locale.forLanguageTag(
            List.of("en-US", "de-DE", "fr-FR", "de-CH", "sv-SE").get(random.nextInt(5)));
    String digits =
        (random.nextBoolean() ? "#,##0" : "0")
            + (amount.scale() > 0 ? "." + "0".repeat(amount.scale()) : "");
    String pattern =
        List.of("N", "$N", "N €", "N;(N)", "N;N-").get(random.nextInt(5)).replace("N", digits);
    DecimalFormatSymbols symbols = DecimalFormatSymbols.getInstance(locale);
    String written = new DecimalFormat(pattern, symbols).format(amount);
    var mark =
        symbols.getDecimalSeparator() == '.'
            ? SourceOptions.DecimalMark.POINT
            : SourceOptions.DecimalMark.COMMA;
    assertThat(new BigDecimal(new AmountParser(mark, false, Set::of).plain(written)))
        .as(written)
        .isEqualByComparingTo(amount);
    try {
      assertThat(new BigDecimal(new AmountParser(null, false, Set::of).plain(written)))
          .as(written)
          .isEqualByComparingTo(amount);
    } catch (IllegalArgumentException e) {
      assertThat(e).hasMessageContaining("--decimal-mark");
      assertThat(written).matches("\\D*\\d{1,3}[.,]\\d{3}\\D*");
    }
  }

  @Property(seed = "2", tries = 2000)
  void aTimeInAnyStyleIsReadRightOrCalledAmbiguous(@ForAll long seed) {
    Random random = new Random(seed);
    Instant time = Instant.ofEpochMilli(random.nextLong(700_000_000_000L, 4_000_000_000_000L));
    String date =
        List.of(
                "uuuu-MM-dd'T'",
                "uuuu/M/d ",
                "dd/MM/uuuu ",
                "M/d/uuuu, ",
                "d.M.uuuu ",
                "EEE, d MMM uuuu ",
                "MMMM d, uuuu ")
            .get(random.nextInt(7));
    String clock =
        List.of("HH:mm:ss.SSSXXX", "H:mm:ss,SSSSSS Z", "h:mm:ss.SSS a O").get(random.nextInt(3));
    ZoneOffset offset =
        ZoneOffset.ofTotalSeconds(random.nextBoolean() ? 0 : 1800 * random.nextInt(-24, 25));
    String written =
        DateTimeFormatter.ofPattern(date + clock, Locale.US).format(time.atOffset(offset));
    try {
      assertThat(new TimeParser(Outcome.settings(), Set::of).millis(written))
          .as(written)
          .isEqualTo(time.toEpochMilli());
    } catch (IllegalArgumentException e) {
      assertThat(e).hasMessageContaining("--date-order");
      assertThat(written).matches("(0?\\d|1[0-2])/(0?\\d|1[0-2])/.*");
    }
  }

  @Property(seed = "3", tries = 20)
  void differentRecordsHaveDifferentIds(@ForAll long seed) {
    Random random = new Random(seed);
    IdText ids = new IdText(true, text -> false);
    Map<String, List<Object>> seen = new HashMap<>();
    for (int i = 0; i < 3000; i++) {
      Object[] values = {value(random, 2), value(random, 2)};
      List<Object> first = seen.computeIfAbsent(ids.of(values, 0, 2), id -> List.of(values));
      assertThat(first).isEqualTo(List.of(values));
    }
  }

  private static Object value(Random random, int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(5)) {
      case 3 -> Stream.generate(() -> value(random, depth - 1)).limit(random.nextInt(3)).toList();
      case 4 -> Map.of(text(random, "a=, ", 2), value(random, depth - 1));
      default -> text(random, "a, \"={}[]", 3);
    };
  }

  @Property(seed = "4", tries = 150)
  void csvAndJsonGiveBackWhatWasWritten(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    StringBuilder csv = new StringBuilder();
    List<Map<String, Object>> objects = new ArrayList<>();
    Map<String, Long> sums = new HashMap<>();
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(",;\t|".charAt(random.nextInt(4)))
            .setRecordSeparator(random.nextBoolean() ? "\n" : "\r\n")
            .get();
    try (CSVPrinter printer = new CSVPrinter(csv, format)) {
      printer.printRecord("note", "id", "n");
      for (int i = random.nextInt(30); i >= 0; i--) {
        String id = "x" + text(random, "é,;\t|\"\n \\]}", 4) + "y";
        long n = random.nextInt(-9999, 9999);
        printer.printRecord(text(random, "a,;\"\n", 5), id, n);
        objects.add(Map.of("id", id, "n", n));
        sums.merge(id, n, Long::sum);
      }
    }
    Map<String, String> expected = new HashMap<>();
    sums.forEach((id, sum) -> expected.put(id, sum.toString()));
    ObjectMapper json = new ObjectMapper();
    String array =
        (random.nextBoolean() ? json.writer() : json.writerWithDefaultPrettyPrinter())
            .writeValueAsString(objects);
    assertThat(Outcome.ofText(folder, csv.toString(), "id=id", "value=n").clean())
        .isEqualTo(expected);
    assertThat(Outcome.ofText(folder, array, "id=id", "value=n").clean()).isEqualTo(expected);
  }

  @Property(seed = "5", tries = 1000)
  void theFastReaderOfOwnUpdatesAgreesWithTheGeneralOne(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    Object id =
        random.nextBoolean()
            ? (Object) (random.nextLong() >> random.nextInt(64))
            : text(random, "aé \u00a0à\t", 4);
    Object value =
        random.nextBoolean()
            ? (Object) (random.nextLong() >> random.nextInt(64))
            : BigDecimal.valueOf(random.nextInt(), random.nextInt(6)).toPlainString();
    byte[] bytes =
        AvroIsReadInItsWritersSchemaTest.singleObject(
            AvroIsReadInItsWritersSchemaTest.record(
                UpdateRecord.getClassSchema(),
                id,
                value,
                text(random, "kü ", 3),
                (long) random.nextInt()));
    Outcome fast = Outcome.ofValue(bytes);
    Outcome general = Outcome.ofValue(bytes, "id=id", "value=value", "key=key", "time=time");
    assertThat(List.of(fast.sums, fast.keys, fast.times))
        .isEqualTo(List.of(general.sums, general.keys, general.times));
  }

  private static byte[] damage(byte[] intact, Random random) {
    byte[] bytes =
        Arrays.copyOf(
            intact, random.nextInt(4) == 0 ? 1 + random.nextInt(intact.length) : intact.length);
    for (int i = random.nextInt(4); i > 0; i--) {
      bytes[random.nextInt(bytes.length)] =
          random.nextBoolean() ? (byte) random.nextInt() : intact[random.nextInt(intact.length)];
    }
    return bytes;
  }

  @Property(seed = "6", tries = 1500)
  void aDamagedRecordGivesOneUpdateOrOneRejection(@ForAll long seed) throws Exception {
    Random random = new Random(seed);
    byte[] json =
        "{\"id\":[\"é\",{\"a\":1e5}],\"amount\":\"(1,234.50)\",\"at\":\"5 Jan 2026 10:00 +01:00\"}"
            .getBytes(UTF_8);
    byte[] own =
        AvroIsReadInItsWritersSchemaTest.singleObject(
            AvroIsReadInItsWritersSchemaTest.record(
                UpdateRecord.getClassSchema(), "a", "1.5", "k", 5L));
    byte[] payment =
        AvroIsReadInItsWritersSchemaTest.singleObject(AvroIsReadInItsWritersSchemaTest.payment());
    for (Outcome outcome :
        List.of(
            Outcome.ofValue(damage(json, random), "id=id", "value=amount", "time=at"),
            Outcome.ofValue(damage(own, random)),
            Outcome.ofValue(
                damage(payment, random),
                "id=*",
                "value=amount",
                "time=at",
                "scale=6",
                "schema=" + AvroIsReadInItsWritersSchemaTest.PAYMENT))) {
      assertThat(outcome.times.size() + outcome.rejected.size()).isEqualTo(1);
    }
  }

  @Property(seed = "7", tries = 600)
  void aDamagedFileIsReadOrRefusedByName(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    String codec =
        List.of("null", "deflate", "snappy", "bzip2", "zstandard").get(random.nextInt(5));
    byte[] intact =
        switch (random.nextInt(4)) {
          case 0 ->
              AvroIsReadInItsWritersSchemaTest.container(
                  codec, AvroIsReadInItsWritersSchemaTest.payment(), 3);
          case 1 ->
              "[{\"id\":\"a\",\"amount\":1.5},\n{\"id\":[2],\"amount\":\"1,234\"}]".getBytes(UTF_8);
          case 2 -> "T\nid;amount\r\n\"a\nb\";1.234\né;(2,50)\n".getBytes(UTF_8);
          default -> "id,amount\n\"a\",1\nb,2\n".getBytes(StandardCharsets.UTF_16);
        };
    try {
      Outcome outcome =
          Outcome.ofBytes(
              folder,
              damage(intact, random),
              random.nextBoolean() ? "id=id" : "id=*",
              "value=amount",
              "scale=6");
      assertThat(outcome.rejected)
          .allMatch(reason -> reason.matches("(?s)(line|record) [1-9]\\d*: .+"));
    } catch (BadSourceException e) {
      assertThat(e).hasMessageStartingWith(folder.toString()).hasMessageNotContaining(": null");
    }
  }
}
