package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import java.util.Optional;
import org.apache.commons.csv.CSVFormat;

/** How CSV is split into cells. */
final class CsvDialect {
  private CsvDialect() {}

  static Optional<Character> givenDelimiter(Settings settings) {
    return settings
        .find(SourceOptions.DELIMITER)
        .or(() -> settings.find(SourceOptions.FORMAT).filter(Format.TSV::equals).map(tsv -> '\t'));
  }

  /** Text after a closing quote stays an error: accepting it lets a stray quote swallow rows. */
  static CSVFormat format(Settings settings, char delimiter) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(delimiter)
        .setQuote(settings.get(SourceOptions.NO_QUOTING) ? null : Character.valueOf('"'))
        .setIgnoreSurroundingSpaces(!settings.get(SourceOptions.EXACT_IDS))
        .get();
  }
}
