package dev.ellzero.formats.internal.json;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.IOException;
import java.util.Optional;

/** JSON: files of lines, of one array or of consecutive documents, and Kafka payloads. */
public final class JsonFormat implements InputFormat {
  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    InputFile.TextView text = file.text();
    String start = new String(text.head(), ISO_8859_1);
    boolean detected =
        !settings.has(SourceOptions.FORMAT)
            && !SourceOptions.declaresCsv(settings)
            && JsonFileReader.isJson(start, file.path());
    return isDeclared(settings) || detected
        ? Optional.of(new JsonFileReader(text.stream(), start, text.encoding()))
        : Optional.empty();
  }

  @Override
  public Optional<PayloadDecoder> payloadDecoder(Settings settings) {
    return Optional.of(new JsonPayloadDecoder(settings, isDeclared(settings)));
  }

  @Override
  public boolean claimsEveryPayload(Settings settings) {
    return isDeclared(settings);
  }

  private static boolean isDeclared(Settings settings) {
    Format format = settings.find(SourceOptions.FORMAT).orElse(null);
    return format == Format.JSON || format == Format.DEBEZIUM_JSON;
  }
}
