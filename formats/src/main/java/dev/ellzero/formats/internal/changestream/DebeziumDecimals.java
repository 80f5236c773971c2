package dev.ellzero.formats.internal.changestream;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the amounts of change events that come with no schema. */
public final class DebeziumDecimals {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{2,}={0,2}");

  private final @Nullable Integer decimals;

  public DebeziumDecimals(Settings settings) {
    decimals = settings.find(SourceOptions.DEBEZIUM_DECIMALS).orElse(null);
  }

  /**
   * Decodes an amount. Text that could be base64, as even "1234" is, needs {@code
   * --debezium-decimals}.
   */
  public @Nullable Object amount(@Nullable Object value) throws BadRecordException {
    if (!(value instanceof String text)) {
      return value == null ? null : ConnectEnvelope.variableScale(value);
    }
    if (decimals != null) {
      return decimals == SourceOptions.TEXT_DECIMALS ? text : Decimals.ofBase64(text, decimals);
    }
    if (text.length() % 4 == 0 && BASE64.matcher(text).matches()) {
      throw new BadRecordException(
          "the value "
              + MessageText.quote(text)
              + " may be a decimal in base64, and no schema gives its scale; set"
              + " --debezium-decimals to the column's scale, or to text if it is written out");
    }
    return text;
  }
}
