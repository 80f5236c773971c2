package dev.ellzero.formats.internal.protobuf;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.IOException;
import java.util.Optional;

/** Protobuf: Kafka payloads whose schema a registry or {@code --schema} gives. */
public final class ProtobufFormat implements InputFormat {
  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    if (isDeclared(settings)) {
      throw new IOException(
          "Protobuf is read only from topics; give the topic its format with --with");
    }
    return Optional.empty();
  }

  @Override
  public Optional<PayloadDecoder> payloadDecoder(Settings settings) {
    return Optional.of(new ProtobufPayloadDecoder(settings));
  }

  static boolean isDeclared(Settings settings) {
    return settings.find(SourceOptions.FORMAT).orElse(null) == SourceOptions.Format.PROTOBUF;
  }
}
