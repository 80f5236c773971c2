package dev.ellzero.formats.internal.file;

import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Expands a path, a folder or a pattern into a sorted list of files. */
public final class SourceFiles {
  private SourceFiles() {}

  /** Returns whether a path can be read again, as standard input and a pipe cannot. */
  public static boolean isRegular(String path) {
    return !path.equals("-") && Files.isRegularFile(Path.of(path));
  }

  public static List<String> expand(String location) {
    if (location.equals("-")) {
      return List.of(location);
    }
    try {
      Path path = Path.of(location);
      if (Files.exists(path) && !Files.isDirectory(path)) {
        return List.of(location);
      }
      List<Path> found = Files.isDirectory(path) ? under(path) : matching(path);
      if (found.isEmpty()) {
        throw new UsageException(
            location
                + (Files.isDirectory(path)
                    ? ": the folder holds no files"
                    : ": no such file or folder (a topic is written kafka:TOPIC)"));
      }
      return found.stream().map(Path::toString).sorted().toList();
    } catch (IOException | UncheckedIOException | IllegalArgumentException e) {
      throw new UsageException(location + ": cannot list the files: " + e.getMessage());
    }
  }

  private static List<Path> under(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      return paths.filter(Files::isRegularFile).filter(f -> isData(folder.relativize(f))).toList();
    }
  }

  /** Hadoop, Spark and Flink mark unfinished files and metadata files with these prefixes. */
  private static boolean isData(Path relative) {
    for (Path part : relative) {
      if (part.toString().startsWith(".") || part.toString().startsWith("_")) {
        return false;
      }
    }
    return true;
  }

  private static List<Path> matching(Path pattern) throws IOException {
    String glob = String.valueOf(pattern.getFileName());
    Path folder = Objects.requireNonNullElse(pattern.getParent(), Path.of(""));
    List<Path> found = new ArrayList<>();
    if (glob.contains("*") && Files.isDirectory(folder)) {
      try (DirectoryStream<Path> paths = Files.newDirectoryStream(folder, glob)) {
        for (Path path : paths) {
          if (Files.isRegularFile(path) && !path.getFileName().toString().startsWith(".")) {
            found.add(path);
          }
        }
      }
    }
    return found;
  }
}
