package dev.ellzero.formats.internal.mapping;

import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.AmountParser;
import dev.ellzero.formats.internal.value.ConnectEnvelope;
import dev.ellzero.formats.internal.value.Decimals;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the amounts of flattened change events. Those look like any other records, and one {@code
 * --debezium-decimals} may be meant for another source, so an amount that is written out stays as
 * it is.
 */
final class FlattenedDecimals {
  private final DebeziumDecimals decimals;
  private final AmountParser parser;
  private final AmbiguityResolver resolver;
  private @Nullable Set<Boolean> othersAreBase64;

  FlattenedDecimals(Settings settings, AmountParser parser, AmbiguityResolver resolver) {
    this.decimals = new DebeziumDecimals(settings);
    this.parser = parser;
    this.resolver = resolver;
  }

  Object decode(String column, Object value) throws BadRecordException {
    if (!(value instanceof String text)) {
      return ConnectEnvelope.variableScale(value);
    }
    Optional<Integer> scale = decimals.scale(column);
    if (scale.isEmpty() || !DebeziumDecimals.mayBeBase64(text)) {
      return text;
    }
    boolean encoded =
        decimals.names(column) || isBase64(text) != null || followsOthers(column, text);
    return encoded ? Decimals.ofBase64(text, scale.get()) : text;
  }

  /** Returns null for text such as 1234, which may be either. */
  private @Nullable Boolean isBase64(String text) {
    if (!DebeziumDecimals.mayBeBase64(text)) {
      return text.isEmpty() ? null : false;
    }
    try {
      parser.plain(text);
      return null;
    } catch (IllegalArgumentException notAnAmount) {
      return true;
    }
  }

  private boolean followsOthers(String column, String text) throws BadRecordException {
    if (othersAreBase64 == null) {
      othersAreBase64 = resolver.shownByAmounts(this::isBase64);
    }
    if (othersAreBase64.size() != 1) {
      throw new BadRecordException(
          MessageText.quote(text)
              + " may be base64 or digits; give this source debezium-decimals="
              + column
              + "=SCALE or debezium-decimals=text");
    }
    return othersAreBase64.contains(true);
  }
}
