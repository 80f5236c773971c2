package dev.ellzero.formats.internal.csv;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.IOException;
import java.util.Optional;

/** CSV and TSV. It takes any text file that no other format took, and a topic only if told to. */
public final class CsvFormat implements InputFormat {
  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    InputFile.TextView text = file.text();
    CsvLayout layout = CsvLayout.detect(text.head(), text.encoding(), settings);
    return Optional.of(new CsvFileReader(text.stream(), text.encoding(), layout, settings));
  }

  @Override
  public Optional<PayloadDecoder> payloadDecoder(Settings settings) {
    return claimsEveryPayload(settings)
        ? Optional.of(new CsvPayloadDecoder(settings))
        : Optional.empty();
  }

  /** A topic with no {@code --id} holds UpdateRecords, whatever {@code --columns} says. */
  @Override
  public boolean claimsEveryPayload(Settings settings) {
    return SourceOptions.declaresCsv(settings) && settings.has(SourceOptions.ID);
  }
}
