package dev.ellzero.formats.internal.options;

import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The options that say how to read a source. Each may differ from source to source. */
public final class SourceOptions {
  /** How records are written. */
  public enum Format {
    AVRO,
    PROTOBUF,
    JSON,
    CSV,
    TSV,
    PARQUET,
    XLSX,
    DEBEZIUM_JSON,
    SKETCH,
    STAMP
  }

  /** What a time that is a number counts. */
  public enum EpochUnit {
    S,
    MS,
    US,
    NS,
    EXCEL
  }

  /** The order of the parts of a date such as 01/02/03. */
  public enum DateOrder {
    DMY,
    MDY,
    YMD
  }

  /** What stands before the decimals of a number in text. */
  public enum DecimalMark {
    POINT,
    COMMA
  }

  /** How the ordinary amounts of a debit column are written. */
  public enum DebitSign {
    POSITIVE,
    NEGATIVE
  }

  /** The value of {@link #HEADER} for a file that has no header. */
  public static final int NO_HEADER = 0;

  public static final Option<String> ID =
      Option.text(
          "id",
          "FIELD[,FIELD]",
          "The field or fields that make the id. '*' is the whole record, a.b is a nested "
              + "field, and 3 is the third column. A topic also has kafka:key, kafka:header.NAME "
              + "and kafka:value.");
  public static final Option<String> COMPARE =
      Option.text(
          "compare",
          "FIELD[,FIELD]",
          "The fields that must agree between records of the same id, or '*' for all. Each id that differs is reported as lost, extra or changed.");
  public static final Option<String> EXCEPT =
      Option.text("except", "FIELD[,FIELD]", "The fields that --compare '*' leaves out.");
  public static final Option<String> RENAME =
      Option.text(
          "rename",
          "OLD=NEW[,...]",
          "Under --compare '*', pair the field OLD with the other sources' NEW.");
  public static final Option<String> AS =
      Option.text(
          "as",
          "COLUMN=TYPE[,...]",
          "Compare a column as text, number, bare-number, decimal, float, time, date, boolean, uuid or json. Without it, the sources' types or first values decide.");
  public static final Option<String> NULL =
      Option.text(
          "null",
          "TEXT[,TEXT]",
          "The texts that stand for null in compared cells and amounts, such as '\\N,NULL'.");
  public static final Option<Integer> ROUND =
      Option.of(
          "round",
          "DIGITS",
          Values.integer(0, 18),
          "Round amounts and compared numbers to this many decimals, half even.");
  public static final Option<String> VALUE =
      Option.text(
          "value",
          "FIELD",
          "The field that holds the amount to add. Without it, each record counts 1.");
  public static final Option<String> CREDIT =
      Option.text(
          "credit",
          "FIELD",
          "With --debit, in place of --value: the field that holds the amount to add.");
  public static final Option<String> DEBIT =
      Option.text("debit", "FIELD", "With --credit: the field that holds the amount to subtract.");
  public static final Option<DebitSign> DEBIT_SIGN =
      Option.of(
          "debit-sign",
          "positive|negative",
          Values.choice(DebitSign.class),
          "How ordinary amounts are written in --debit; one of the other sign is a reversal. Without it, a file's debits decide.");
  public static final Option<BigDecimal> MULTIPLY =
      Option.of(
          "multiply",
          "FACTOR",
          SourceOptions::factor,
          "Multiply each amount by this, such as 0.01 for cents.");
  public static final Option<String> KEY =
      Option.text(
          "key",
          "FIELD[,FIELD]",
          "Keep a separate sketch and report for each value of these fields.");
  public static final Option<String> TIME =
      Option.text(
          "time",
          "FIELD",
          "The field that holds the event time. Without it, the Kafka record's timestamp is "
              + "used.");
  public static final Option<Format> FORMAT =
      Option.of(
          "format",
          "FORMAT",
          Values.choice(Format.class),
          "avro, protobuf, json, csv, tsv, parquet, xlsx or debezium-json; sketch for sketch records, and stamp to read a topic"
              + " by the interceptors' stamps. Without it, the format is detected.");
  public static final Option<String> GROUP =
      Option.text("group", "NAME", "Of a topic of consumers' sketches, take only this group's.");
  public static final Option<String> SIGN =
      Option.text(
          "sign",
          "FIELD",
          "The field whose value decides whether a record is added, subtracted or ignored.");
  public static final Option<String> PLUS_WHEN =
      Option.text(
          "plus-when",
          "TEXT[,TEXT]",
          "Add the records whose --sign field has one of these values.");
  public static final Option<String> MINUS_WHEN =
      Option.text(
          "minus-when",
          "TEXT[,TEXT]",
          "Subtract the records whose --sign field has one of these values.");
  public static final Option<String> IGNORE_WHEN =
      Option.text(
          "ignore-when",
          "TEXT[,TEXT]",
          "Ignore the records whose --sign field has one of these values; '*' means every "
              + "value not listed. A record whose value is in none of the three lists is rejected.");
  public static final Option<Boolean> EXACT_IDS =
      Option.flag(
          "exact-ids",
          "Take ids and keys as written: do not trim them, or equate 12.50 with 12.5 in a"
              + " composite or whole-record id.");
  public static final Option<Boolean> EMPTY_IS_ZERO =
      Option.flag("empty-is-zero", "Count an empty or null --value as 0 instead of rejecting it.");
  public static final Option<DecimalMark> DECIMAL_MARK =
      Option.of(
          "decimal-mark",
          "point|comma",
          text ->
              switch (text) {
                case "." -> DecimalMark.POINT;
                case "," -> DecimalMark.COMMA;
                default -> Values.choice(DecimalMark.class).apply(text);
              },
          "The decimal mark of amounts written as text. Needed where an amount such as 1,234 "
              + "is ambiguous.");
  public static final Option<EpochUnit> TIME_UNIT =
      Option.of(
          "time-unit",
          "UNIT",
          Values.choice(EpochUnit.class),
          "The unit of a numeric time: s, ms, us or ns since 1970, or excel for a "
              + "spreadsheet's days. Without it, the unit that gives a year from 1990 to 2099 is "
              + "used.");
  public static final Option<DateTimeFormatter> TIME_FORMAT =
      Option.of(
          "time-format",
          "PATTERN",
          SourceOptions::timePattern,
          "A java.time pattern for times, such as 'dd/MM/yyyy HH:mm'.");
  public static final Option<ZoneId> TIME_ZONE =
      Option.of(
              "time-zone",
              "ZONE",
              SourceOptions::zone,
              "The time zone of times that have no zone or offset.")
          .orElse("UTC");
  public static final Option<DateOrder> DATE_ORDER =
      Option.of(
          "date-order",
          "dmy|mdy|ymd",
          Values.choice(DateOrder.class),
          "The order of day, month and year in ambiguous dates such as 01/02/2024.");
  public static final Option<Character> DELIMITER =
      Option.of(
          "delimiter",
          "CHAR",
          SourceOptions::delimiter,
          "What separates CSV columns: a character, or tab. Without it, it is detected.");
  public static final Option<String> SHEET =
      Option.text("sheet", "NAME", "The sheet to read. Needed if several could hold the data.");
  public static final Option<Integer> HEADER =
      Option.of(
          "header",
          "LINE|none",
          SourceOptions::header,
          "The line of a CSV file's header or the row of a sheet's, or none. Without it, it is detected.");
  public static final Option<Integer> SKIP_LAST =
      Option.of(
              "skip-last",
              "N",
              Values.integer(0, 1_000_000),
              "Leave out the last N rows of each file, such as a row of totals.")
          .orElse("0");
  public static final Option<String> COLUMNS =
      Option.text(
          "columns", "NAME[,NAME]", "Names for the columns of CSV or a sheet that has no header.");
  public static final Option<Boolean> NO_QUOTING =
      Option.flag("no-quoting", "Read a double quote in CSV or TSV as an ordinary character.");
  public static final Option<Boolean> SHORT_ROWS =
      Option.flag("short-rows", "Accept CSV rows that leave out their last columns.");
  public static final Option<Charset> ENCODING =
      Option.of(
          "encoding",
          "NAME",
          SourceOptions::charset,
          "A text file's encoding. Without it, UTF-8, UTF-16, UTF-32 and Windows-1252 are detected.");
  public static final Option<String> DEBEZIUM_DECIMALS =
      Option.text(
          "debezium-decimals",
          "SCALE|text",
          "For Debezium JSON with no schema: the scale of its decimals in base64, or text if they are written in digits. Where scales differ, list them: total=2,rate=6.");
  public static final Option<String> SCHEMA =
      Option.text(
          "schema",
          "FILE[,FILE]",
          "The schema of a topic's values: Avro, a .proto file or a Protobuf descriptor set. For "
              + "Avro's single-object encoding, list every version, with the newest last.");

  public static final Option<String> MESSAGE =
      Option.text(
          "message", "NAME", "The type of bare Protobuf messages, where --schema has several.");
  public static final Option<String> REGISTRY =
      Option.text(
          "registry",
          "URL[,URL]",
          "The schema registry, for records in the Confluent wire format. Of several URLs, one that answers is used.");
  public static final Option<String> REGISTRY_AUTH =
      Option.text("registry-auth", "USER:PASSWORD", "Basic authentication for the registry.")
          .secret();

  public static final Option<String> REGISTRY_TOKEN =
      Option.text(
              "registry-token",
              "TOKEN",
              "A bearer token for the registry. With file:PATH, the file is read for each request.")
          .secret();

  public static final Option<String> REGISTRY_TRUSTSTORE =
      Option.text(
          "registry-truststore",
          "FILE",
          "The certificates to trust for the registry, in PEM, PKCS12 or JKS.");

  public static final Option<String> REGISTRY_TRUSTSTORE_PASSWORD =
      Option.text(
              "registry-truststore-password", "PASSWORD", "The password of --registry-truststore.")
          .secret();

  public static final Option<String> REGISTRY_KEYSTORE =
      Option.text(
          "registry-keystore",
          "FILE[,FILE]",
          "A client certificate and its key for the registry, in PEM, PKCS12 or JKS.");

  public static final Option<String> REGISTRY_KEYSTORE_PASSWORD =
      Option.text(
              "registry-keystore-password",
              "PASSWORD",
              "The password of --registry-keystore and its key.")
          .secret();

  /** The options that say where the registry is and how to be let in. */
  public static final List<Option<?>> REGISTRY_ACCESS =
      List.of(
          REGISTRY,
          REGISTRY_AUTH,
          REGISTRY_TOKEN,
          REGISTRY_TRUSTSTORE,
          REGISTRY_TRUSTSTORE_PASSWORD,
          REGISTRY_KEYSTORE,
          REGISTRY_KEYSTORE_PASSWORD);

  public static final List<Option<?>> ALL =
      List.of(
          ID,
          COMPARE,
          EXCEPT,
          RENAME,
          AS,
          NULL,
          ROUND,
          VALUE,
          CREDIT,
          DEBIT,
          DEBIT_SIGN,
          MULTIPLY,
          KEY,
          TIME,
          FORMAT,
          GROUP,
          SIGN,
          PLUS_WHEN,
          MINUS_WHEN,
          IGNORE_WHEN,
          EXACT_IDS,
          EMPTY_IS_ZERO,
          DECIMAL_MARK,
          TIME_UNIT,
          TIME_FORMAT,
          TIME_ZONE,
          DATE_ORDER,
          DELIMITER,
          SHEET,
          HEADER,
          SKIP_LAST,
          COLUMNS,
          NO_QUOTING,
          SHORT_ROWS,
          ENCODING,
          DEBEZIUM_DECIMALS,
          SCHEMA,
          MESSAGE,
          REGISTRY,
          REGISTRY_AUTH,
          REGISTRY_TOKEN,
          REGISTRY_TRUSTSTORE,
          REGISTRY_TRUSTSTORE_PASSWORD,
          REGISTRY_KEYSTORE,
          REGISTRY_KEYSTORE_PASSWORD);

  private SourceOptions() {}

  /** Returns the items of an option that is a list. A backslash keeps a comma in an item. */
  public static List<String> list(Settings settings, Option<String> option) {
    return settings.find(option).stream()
        .flatMap(text -> Arrays.stream(text.split("(?<!\\\\),", -1)))
        .map(item -> item.replace("\\,", ",").strip())
        .toList();
  }

  private static BigDecimal factor(String text) {
    if (!text.matches("[-+]?(\\d{1,18}(\\.\\d{0,18})?|\\.\\d{1,18})([eE][-+]?1?\\d)?")
        || new BigDecimal(text).signum() == 0) {
      throw new IllegalArgumentException("expected a number other than 0, such as 0.01 or -1");
    }
    return new BigDecimal(text).stripTrailingZeros();
  }

  /** Returns the items of a list of {@code NAME=VALUE}, by their names in lower case. */
  public static <T> Map<String, T> pairs(
      Settings settings, Option<String> option, Function<String, T> parser) {
    Map<String, T> pairs = new TreeMap<>();
    for (String item : list(settings, option)) {
      int split = item.lastIndexOf('=');
      try {
        if (split >= 0) {
          T value = parser.apply(item.substring(split + 1).strip());
          T other = pairs.put(item.substring(0, split).strip().toLowerCase(Locale.ROOT), value);
          if (other != null && !other.equals(value)) {
            throw new IllegalArgumentException("the name is given twice");
          }
        } else if (!item.isEmpty()) {
          throw new IllegalArgumentException("expected a name, = and a value");
        }
      } catch (IllegalArgumentException e) {
        throw new UsageException(option + " \"" + item + "\": " + e.getMessage());
      }
    }
    return pairs;
  }

  private static ZoneId zone(String text) {
    try {
      return ZoneId.of(text);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException("expected a zone such as UTC, Europe/Paris or +02:00", e);
    }
  }

  private static Charset charset(String text) {
    try {
      return Charset.forName(text);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("expected a name such as UTF-8 or windows-1250", e);
    }
  }

  private static Character delimiter(String text) {
    if (text.equalsIgnoreCase("tab") || text.equals("\\t")) {
      return '\t';
    }
    if (text.length() != 1 || "\"\r\n".contains(text)) {
      throw new IllegalArgumentException("expected one character other than a quote, or tab");
    }
    return text.charAt(0);
  }

  private static Integer header(String text) {
    if (text.equalsIgnoreCase("none")) {
      return NO_HEADER;
    }
    if (!text.matches("[1-9]\\d{0,5}")) {
      throw new IllegalArgumentException("expected a line number from 1, or none");
    }
    return Integer.valueOf(text);
  }

  /** Compiles a user's pattern strictly, so that 30 February is refused rather than moved. */
  private static DateTimeFormatter timePattern(String text) {
    if (text.contains("%") || text.replaceAll("'[^']*'", "").matches(".*(Y|M.*DD|DD.*M).*")) {
      throw new IllegalArgumentException(
          "expected a pattern such as yyyy-MM-dd HH:mm:ss, with y for the year and d for the day");
    }
    return new DateTimeFormatterBuilder()
        .parseCaseInsensitive()
        .appendPattern(text)
        .parseDefaulting(ChronoField.ERA, 1)
        .toFormatter(Locale.US)
        .withResolverStyle(ResolverStyle.STRICT);
  }

  /** Returns whether the options say that every record is a Debezium change event. */
  public static boolean declaresChangeStream(Settings settings) {
    return settings.find(FORMAT).orElse(null) == Format.DEBEZIUM_JSON;
  }

  /** Returns whether the options say that the records are CSV or TSV. */
  public static boolean declaresCsv(Settings settings) {
    return settings
        .find(FORMAT)
        .map(format -> format == Format.CSV || format == Format.TSV)
        .orElse(settings.has(COLUMNS));
  }
}
