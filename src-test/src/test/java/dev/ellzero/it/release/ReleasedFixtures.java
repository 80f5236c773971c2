package dev.ellzero.it.release;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * What release 0.1.0 wrote, by {@code .ci/release/write-fixtures}. A change that fails on one of
 * these needs a migration, not a new fixture.
 */
final class ReleasedFixtures {
  private ReleasedFixtures() {}

  static Path path(String name) {
    return Path.of("src", "test", "resources", "release-0.1.0", name).toAbsolutePath();
  }

  /** Copies a fixture into a folder, and returns the copy. */
  static Path copy(String name, Path folder) throws IOException {
    Path copy = folder.resolve(name);
    try (Stream<Path> files = Files.walk(path(name))) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(path(name).relativize(file)));
      }
    }
    return copy;
  }
}
