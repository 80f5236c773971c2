package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.avro.AvroFormat;
import dev.ellzero.formats.internal.csv.CsvFormat;
import dev.ellzero.formats.internal.file.FileStreams;
import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.json.JsonFormat;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.parquet.ParquetFormat;
import dev.ellzero.formats.internal.protobuf.ProtobufFormat;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.PayloadDecoder;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.xlsx.XlsxFormat;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The one list of input formats. A new format is registered here. */
final class InputFormats {
  /**
   * In the order of detection. Formats with a magic number or a schema go before JSON, which takes
   * what is left of a registry's payloads. CSV goes last, as it takes any text file.
   */
  static final List<InputFormat> ALL =
      List.of(
          new ParquetFormat(),
          new XlsxFormat(),
          new AvroFormat(),
          new ProtobufFormat(),
          new JsonFormat(),
          new CsvFormat());

  private InputFormats() {}

  /** Opens a file, or standard input for {@code -}, in the first format that takes it. */
  static RecordReader openFile(String path, SourceSpec source) throws IOException {
    return openFile(FileStreams.open(path), path, source);
  }

  /** Reads a decompressed stream in the first format that takes it; closes it if this throws. */
  static RecordReader openFile(BufferedInputStream in, String path, SourceSpec source)
      throws IOException {
    try {
      if (SketchFile.begins(in)) {
        throw new IOException(
            "it is a sketch file; ellzero run takes those as regular files, in a source that has no other files");
      }
      InputFile file =
          new InputFile(
              path, source.location(), in, source.settings().find(SourceOptions.ENCODING));
      for (InputFormat format : ALL) {
        Optional<RecordReader> reader = format.openFile(file, source.settings());
        if (reader.isPresent()) {
          return reader.get();
        }
      }
      throw new IOException("its format is not known");
    } catch (IOException | RuntimeException e) {
      in.close();
      throw e;
    }
  }

  /** Returns whether the options name a format that is read without a schema. */
  static boolean isClaimed(Settings settings) {
    return ALL.stream().anyMatch(format -> format.claimsEveryPayload(settings));
  }

  /** Returns the decoders to try on a topic's keys or values, in order. */
  static List<PayloadDecoder> payloadDecoders(Settings settings) {
    List<InputFormat> declared =
        ALL.stream().filter(format -> format.claimsEveryPayload(settings)).toList();
    return (declared.isEmpty() ? ALL : declared)
        .stream().flatMap(format -> format.payloadDecoder(settings).stream()).toList();
  }
}
