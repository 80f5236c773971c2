package dev.ellzero.formats.internal.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.file.InputFile;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The columns that Hive, Spark and DuckDB keep in the names of folders, as in day=2026-01-05. */
final class PartitionFolders {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";

  /** The folders in which table formats log which of their Parquet files are current. */
  private static final Map<String, String> TABLE_LOGS =
      Map.of("_delta_log", "a Delta Lake", ".hoodie", "a Hudi");

  private PartitionFolders() {}

  /**
   * Returns a file's partition columns: those of the folders inside its source, and of the others
   * only the named. So the sources {@code run=1} and {@code run=2} do not differ in every row.
   */
  static Map<String, @Nullable Object> columns(InputFile file, List<String> named)
      throws IOException {
    Map<String, @Nullable Object> columns = new LinkedHashMap<>();
    Path path = Path.of(file.path()).toAbsolutePath().normalize();
    Path source = Path.of(file.source()).toAbsolutePath().normalize();
    for (Path folder = path.getParent(); folder != null; folder = folder.getParent()) {
      if (!path.equals(source)) {
        refuseTable(folder);
      }
      String[] parts = String.valueOf(folder.getFileName()).split("=", 2);
      String name = unescape(parts[0]);
      boolean inside = folder.startsWith(source) && !folder.equals(source);
      if (parts.length == 2
          && !name.isEmpty()
          && !columns.containsKey(name)
          && (inside || named.stream().anyMatch(name::equalsIgnoreCase))) {
        columns.put(name, parts[1].equals(NULL) ? null : typed(unescape(parts[1])));
      }
    }
    return columns;
  }

  private static void refuseTable(Path folder) throws IOException {
    for (Map.Entry<String, String> log : TABLE_LOGS.entrySet()) {
      if (Files.isDirectory(folder.resolve(log.getKey()))) {
        throw new IOException(
            folder
                + " is "
                + log.getValue()
                + " table, whose files also hold deleted and replaced rows; export the table as plain Parquet");
      }
    }
  }

  private static String unescape(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }

  /** A folder's name has no type. It gets one only where that keeps its spelling, unlike 007. */
  private static Object typed(String text) {
    if (text.matches("0|-?[1-9]\\d{0,17}")) {
      return Long.valueOf(text);
    }
    if (text.equals("true") || text.equals("false")) {
      return Boolean.valueOf(text);
    }
    try {
      return LocalDate.parse(text);
    } catch (DateTimeParseException e) {
      return text;
    }
  }
}
