package dev.ellzero.cli.internal.run;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.flink.util.FileUtils;

/**
 * A folder of checkpoints that one run at a time may use.
 *
 * <p>Each start writes to a new {@code run-N} and only reads the one that it resumes from, so a
 * start that is refused leaves the state as it was. {@code ellzero.state} holds the layout's
 * version and a random name for the folder.
 */
final class StateFolder implements AutoCloseable {
  private static final int VERSION = 1;
  private static final String RUN = "run-";
  private static final String METADATA = "_metadata";

  /** Closing any channel to a file drops this process's lock on it, so none is opened twice. */
  private static final Set<Path> LOCKED_HERE = ConcurrentHashMap.newKeySet();

  private final Path root;
  private final FileChannel lock;
  private final String instance;
  private final Optional<Path> latest;
  private final Path run;

  private StateFolder(Path root, FileChannel lock) throws IOException {
    this.root = root;
    this.lock = lock;
    instance = instance(root.resolve("ellzero.state"));
    List<Path> runs = runs();
    Optional<Path> found = Optional.empty();
    for (Path earlier : runs) {
      if (found.isEmpty()) {
        found = newestIn(earlier);
        if (found.isPresent()) {
          continue;
        }
      }
      FileUtils.deleteDirectory(earlier.toFile());
    }
    latest = found;
    run = root.resolve(RUN + (runs.isEmpty() ? 1 : number(runs.get(0), RUN) + 1));
  }

  static StateFolder open(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new UsageException("--state-dir " + folder + " is a file, not a folder");
    }
    Path root = Files.createDirectories(folder).toRealPath();
    if (!LOCKED_HERE.add(root)) {
      throw inUse(folder);
    }
    FileChannel lock = null;
    try {
      lock =
          FileChannel.open(
              root.resolve("ellzero.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (lock.tryLock() == null) {
        throw inUse(folder);
      }
      return new StateFolder(root, lock);
    } catch (IOException | RuntimeException e) {
      if (lock != null) {
        lock.close();
      }
      LOCKED_HERE.remove(root);
      throw e;
    }
  }

  private static IllegalStateException inUse(Path folder) {
    return new IllegalStateException(
        "another run is using the state folder " + folder + "; each needs its own");
  }

  private String instance(Path file) throws IOException {
    if (!Files.exists(file)) {
      if (!runs().isEmpty()) {
        throw new UsageException(
            "--state-dir " + root + " has run-N folders that ellzero did not make; name another");
      }
      Path draft =
          Files.writeString(root.resolve("ellzero.tmp"), VERSION + " " + UUID.randomUUID());
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }
    String text = Files.readString(file).strip();
    if (!text.matches("(?s)\\d{1,9} .+")) {
      throw new IllegalStateException(file + " is damaged");
    }
    int version = Integer.parseInt(text.substring(0, text.indexOf(' ')));
    if (version > VERSION) {
      throw new IllegalStateException(
          NonRecoverable.newerFormat(root.toString(), version, VERSION));
    }
    return text;
  }

  /** Returns the runs' folders, newest first. */
  private List<Path> runs() throws IOException {
    try (Stream<Path> children = Files.list(root)) {
      return children
          .filter(path -> number(path, RUN) >= 0)
          .sorted(Comparator.comparingLong(path -> -number(path, RUN)))
          .toList();
    }
  }

  private static long number(Path path, String prefix) {
    String name = path.getFileName().toString();
    return name.matches(prefix + "\\d{1,18}")
        ? Long.parseLong(name.substring(prefix.length()))
        : -1;
  }

  /** A savepoint is taken only to stop, so it is newer than the checkpoints of its run. */
  private static Optional<Path> newestIn(Path run) throws IOException {
    try (Stream<Path> files = Files.walk(run, 3, FileVisitOption.FOLLOW_LINKS)) {
      return files
          .filter(file -> file.endsWith(METADATA))
          .map(Path::getParent)
          .max(
              Comparator.comparingLong(
                  folder -> number(folder, "chk-") < 0 ? Long.MAX_VALUE : number(folder, "chk-")));
    }
  }

  /** Returns the random identifier that distinguishes this folder's job from any other. */
  String instance() {
    return instance;
  }

  /** Returns the newest complete checkpoint or savepoint of an earlier run. */
  Optional<Path> latest() {
    return latest;
  }

  /** Returns where this run keeps its checkpoints. */
  Path run() {
    return run;
  }

  /** Returns the digest of the job that has read its input to the end here, if one has. */
  Optional<String> finished() throws IOException {
    Path note = root.resolve("finished");
    return Files.exists(note) ? Optional.of(Files.readString(note)) : Optional.empty();
  }

  /** Drops the state of a job that has ended, and notes its digest if one is given. */
  void finish(Optional<String> digest) throws IOException {
    if (digest.isPresent()) {
      Files.writeString(root.resolve("finished"), digest.get());
    }
    for (Path earlier : runs()) {
      FileUtils.deleteDirectory(earlier.toFile());
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
    LOCKED_HERE.remove(root);
  }
}
