package dev.ellzero.formats.internal.registry;

import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import org.apache.avro.Schema;

/** Parses the Avro schemas of other writers: from a registry, a file's header or an option. */
public final class LenientSchemaParser {

  private LenientSchemaParser() {}

  /** Accepts names and defaults that Avro's Java library would refuse, as other languages do. */
  public static Schema parse(String text, Schema.Parser parser) throws BadRecordException {
    try {
      return parser.setValidate(false).setValidateDefaults(false).parse(text);
    } catch (RuntimeException | StackOverflowError e) {
      // Avro's parser reports bad input with many types of exception.
      throw new BadRecordException(
          "not a valid Avro schema: " + MessageText.clip(String.valueOf(e.getMessage()), 200));
    }
  }
}
