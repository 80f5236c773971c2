package dev.ellzero.formats.internal.parquet;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.mapping.FieldRoles;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Parquet files. */
public final class ParquetFormat implements InputFormat {
  /** The magic number and the first byte of Thrift metadata, as text may start with PAR1 too. */
  private static final String MAGIC = "5041523115";

  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    if (!file.startsWith(MAGIC) && !file.isBinaryAfter("PAR1") && !file.isBinaryAfter("PARE")) {
      if (settings.find(SourceOptions.FORMAT).orElse(null) == Format.PARQUET) {
        throw new IOException("it is not a Parquet file; without --format, its format is detected");
      }
      file.refuseIfEmpty(".parquet");
      return Optional.empty();
    }
    FieldMapping mapping = new FieldMapping(settings);
    Map<String, @Nullable Object> partition = PartitionFolders.columns(file, mapping.names());
    FileChannel channel = file.randomAccess();
    try {
      boolean needsAll =
          mapping.names().isEmpty()
              || mapping.readsWholeRecord()
              || SourceOptions.declaresChangeStream(settings)
              || FieldRoles.namesRowsWithoutColumns(mapping);
      return Optional.of(
          new ParquetFileReader(channel, needsAll ? List.of() : mapping.names(), partition));
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }
}
