package dev.ellzero.formats.internal.spi;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * A format of files, of Kafka payloads, or of both. To add one, implement this in a package of its
 * own and list it in {@code source.InputFormats}, which asks the formats in order.
 */
public interface InputFormat {
  /**
   * Returns a reader if the file is in this format, and otherwise consumes none of it.
   *
   * @throws IOException if the file cannot be read, and no later format should try
   */
  Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException;

  /** Returns a decoder of a topic's keys or values, if this format can occur there. */
  default Optional<PayloadDecoder> payloadDecoder(Settings settings) {
    return Optional.empty();
  }

  /** Returns whether the options say that every payload is in this format, so no other is tried. */
  default boolean claimsEveryPayload(Settings settings) {
    return false;
  }

  /** Returns the scales that a topic's schemas give to a field. This may wait for a registry. */
  default List<Integer> declaredScales(Field field, Settings settings, String subject)
      throws BadRecordException, InterruptedException {
    return List.of();
  }
}
