package dev.ellzero.formats.internal.avro;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.avro.Schema;

/** Avro: container files, and Kafka payloads whose schema a header or {@code --schema} gives. */
public final class AvroFormat implements InputFormat {
  private static final String CONTAINER_MAGIC = "4f626a01";

  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    if (file.startsWith(CONTAINER_MAGIC)) {
      return Optional.of(new AvroContainerReader(file.bytes()));
    }
    if (settings.find(SourceOptions.FORMAT).orElse(null) == Format.AVRO) {
      throw new IOException(
          "it is not an Avro container file; without --format, its format is detected");
    }
    return Optional.empty();
  }

  @Override
  public Optional<PayloadDecoder> payloadDecoder(Settings settings) {
    return Optional.of(new AvroPayloadDecoder(settings));
  }

  @Override
  public List<Integer> declaredScales(Field field, Settings settings, String subject)
      throws BadRecordException, InterruptedException {
    List<Schema> schemas = SchemaFiles.parse(settings);
    Optional<SchemaRegistry> registry = SchemaRegistry.from(settings);
    if (schemas.isEmpty() && registry.isPresent()) {
      schemas = registry.get().latest(subject).stream().toList();
    }
    List<Integer> scales = new ArrayList<>();
    for (Schema schema : schemas) {
      AvroScales.of(field, schema).ifPresent(scales::add);
    }
    return scales;
  }
}
