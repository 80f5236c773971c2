package dev.ellzero.formats.internal.source;

import dev.ellzero.formats.internal.changestream.DebeziumDecimals;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.AmountOptions;
import dev.ellzero.formats.internal.spi.InputFormat;
import dev.ellzero.formats.internal.spi.RecordReader;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;

/** Finds the scale that a source's schema gives to the amount's fields. */
final class SchemaScale {
  private static final int MAX_FILES = 100;

  private SchemaScale() {}

  static OptionalInt of(SourceSpec source) {
    return source.holdsSketches() || !AmountOptions.namesFields(source.settings())
        ? OptionalInt.empty()
        : new FieldMapping(source.settings())
            .amounts().stream().flatMapToInt(field -> of(source, field).stream()).max();
  }

  private static OptionalInt of(SourceSpec source, Field value) {
    List<Integer> scales = new ArrayList<>();
    new DebeziumDecimals(source.settings()).scale(value.name()).ifPresent(scales::add);
    try {
      if (source.isTopic()) {
        for (InputFormat format : InputFormats.ALL) {
          scales.addAll(format.declaredScales(value, source.settings(), source.valueSubject()));
        }
      }
      for (String path : source.files().stream().limit(MAX_FILES).toList()) {
        if (SourceFiles.isRegular(path)) {
          try (RecordReader reader = InputFormats.openFile(path, source)) {
            scales.addAll(reader.declaredScales(value));
          }
        }
      }
    } catch (IOException | BadRecordException e) {
      // The job reports this with its place when it reads the source.
      return OptionalInt.empty();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new BadSourceException(
          source.location() + ": interrupted while waiting for the registry");
    }
    return scales.stream().mapToInt(scale -> Math.max(0, scale)).max();
  }
}
