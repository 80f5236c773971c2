package dev.ellzero.formats.internal.changestream;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.InputText;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the decimals of change events that come with no schema, as {@code --debezium-decimals}
 * says.
 */
public final class DebeziumDecimals {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}={0,2}");
  private static final int WRITTEN_OUT = -1;

  private final Map<String, Integer> byColumn;
  private final @Nullable Integer ofAll;

  public DebeziumDecimals(Settings settings) {
    String given = settings.find(SourceOptions.DEBEZIUM_DECIMALS).orElse(null);
    boolean lists = given != null && given.contains("=");
    byColumn =
        lists
            ? SourceOptions.pairs(
                settings, SourceOptions.DEBEZIUM_DECIMALS, DebeziumDecimals::parse)
            : Map.of();
    try {
      ofAll = given == null || lists ? null : parse(given);
    } catch (IllegalArgumentException e) {
      throw new UsageException(
          SourceOptions.DEBEZIUM_DECIMALS + " \"" + given + "\": " + e.getMessage());
    }
  }

  /** Throws a UsageException if the option cannot be read. */
  public static void validate(Settings settings) {
    new DebeziumDecimals(settings);
  }

  private static Integer parse(String text) {
    return text.equals("text") ? WRITTEN_OUT : Values.integer(0, 38).apply(text);
  }

  private @Nullable Integer given(String column) {
    return byColumn.isEmpty() ? ofAll : byColumn.get(InputText.foldCase(column));
  }

  /** Returns the scale of a column's decimals, if they are in base64. */
  public Optional<Integer> scale(String column) {
    return Optional.ofNullable(given(column)).filter(scale -> scale != WRITTEN_OUT);
  }

  /**
   * Returns whether the option says that the column's strings are decimals in digits, if they are
   * decimals.
   */
  public boolean isWrittenOut(String column) {
    return Objects.equals(given(column), WRITTEN_OUT);
  }

  /** Returns whether the option has the column by name, which makes it a decimal. */
  public boolean names(String column) {
    return byColumn.containsKey(InputText.foldCase(column));
  }

  /** Returns whether text could be base64, as even "1234" could. */
  public static boolean mayBeBase64(String text) {
    return text.length() % 4 == 0 && BASE64.matcher(text).matches();
  }

  /** Decodes the amount of a change event. Text that could be base64 needs the option. */
  public @Nullable Object amount(String column, @Nullable Object value) throws BadRecordException {
    if (!(value instanceof String text)) {
      return value == null ? null : ConnectEnvelope.variableScale(value);
    }
    Integer scale = given(column);
    if (scale != null) {
      return scale == WRITTEN_OUT ? text : Decimals.ofBase64(text, scale);
    }
    if (mayBeBase64(text)) {
      throw new BadRecordException(
          "the value "
              + MessageText.quote(text)
              + " may be a decimal in base64, and no schema gives its scale; set"
              + " --debezium-decimals to the column's scale, or to text if it is written out");
    }
    return text;
  }
}
