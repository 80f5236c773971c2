package dev.ellzero.flink.internal.parse;

import dev.ellzero.flink.internal.options.Settings;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the amounts of change events that come with no schema. */
final class DebeziumDecimals {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}={0,2}");

  private final @Nullable Integer decimals;

  DebeziumDecimals(Settings settings) {
    decimals = settings.find(SourceOptions.DEBEZIUM_DECIMALS).orElse(null);
  }

  /**
   * Reads an amount that came with no schema. Even "1234" is valid base64, so this never guesses.
   */
  @Nullable Object amount(@Nullable Object value) throws BadRecordException {
    if (!(value instanceof String text)) {
      return value == null ? null : ConnectJson.variableScale(value);
    }
    if (decimals != null) {
      return decimals == SourceOptions.TEXT_DECIMALS ? text : Decimals.ofBase64(text, decimals);
    }
    if (text.length() % 4 == 0 && BASE64.matcher(text).matches()) {
      throw new BadRecordException(
          "the value "
              + Text.quote(text)
              + " may be a decimal in base64, and no schema gives its scale; set"
              + " --debezium-decimals to the column's scale, or to text if it is written out");
    }
    return text;
  }
}
