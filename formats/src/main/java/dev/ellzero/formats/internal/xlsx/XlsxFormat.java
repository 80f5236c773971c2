package dev.ellzero.formats.internal.xlsx;

import dev.ellzero.formats.internal.file.InputFile;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.SourceOptions.Format;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.RecordReader;
import java.io.IOException;
import java.util.Optional;

/** One sheet of an .xlsx or .xlsm workbook. Other workbooks are refused here by name. */
public final class XlsxFormat implements InputFormat {
  private static final String ZIP_MAGIC = "504b0304";

  /** Excel keeps both its old format and any encrypted workbook in an OLE compound file. */
  private static final String OLE_MAGIC = "d0cf11e0";

  @Override
  public Optional<RecordReader> openFile(InputFile file, Settings settings) throws IOException {
    if (file.startsWith(OLE_MAGIC)) {
      throw Workbook.unsupported("an .xls workbook or an encrypted one");
    }
    if (!file.startsWith(ZIP_MAGIC)) {
      if (settings.find(SourceOptions.FORMAT).orElse(null) == Format.XLSX) {
        throw new IOException(
            "it is not an .xlsx workbook; without --format, its format is detected");
      }
      file.refuseIfEmpty(".xlsx");
      return Optional.empty();
    }
    Workbook workbook = Workbook.open(file.randomAccess());
    try {
      return Optional.of(SheetReader.open(workbook, settings));
    } catch (IOException | RuntimeException e) {
      workbook.close();
      throw e;
    }
  }
}
