package dev.ellzero.cli.internal.topic;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.report.ReportFormat;
import java.time.Duration;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/**
 * The options that {@code query}, {@code explain} and {@code tail} share. They are not read from
 * {@code --config}: the job's {@code output-format} there is the encoding of its topic, not what a
 * person wants to see.
 */
public final class ClientOptions {
  @Option(
      names = "--output-format",
      paramLabel = "FORMAT",
      converter = Format.class,
      description = "table, json or html; for query and tail also csv or avro. Default: table")
  private ReportFormat format = ReportFormat.TABLE;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      converter = Span.class,
      description = "Give up after waiting this long for an answer. Default: 30s")
  private Duration timeout = Duration.ofSeconds(30);

  @Option(
      names = "--check",
      description =
          "Exit with 4 if an id is known not to be zero, else with 3 unless all is clear.")
  private boolean check;

  public boolean check() {
    return check;
  }

  public ReportFormat format() {
    return format;
  }

  public Duration timeout() {
    return timeout;
  }

  /** Returns whether a report calls for exit status 3 without {@code --check}. */
  public static boolean isIncomplete(ReportRecord report) {
    return report.getStatus() == ReportStatus.PARTIAL || report.getStatus() == ReportStatus.FAILED;
  }

  /**
   * Applies one of the job's parsers, and converts its error to one that picocli prints plainly.
   */
  private static <T> T parse(Function<String, T> parser, String text) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException("\"" + text + "\": " + e.getMessage());
    }
  }

  static final class Format implements ITypeConverter<ReportFormat> {
    @Override
    public ReportFormat convert(String text) {
      return parse(Values.choice(ReportFormat.class), text);
    }
  }

  static final class Span implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      return parse(Values::positiveDuration, text);
    }
  }
}
