package dev.ellzero.flink.internal.sink;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The bytes that an output file had after the restored checkpoint, kept beside it as {@code
 * FILE.cut-N}.
 *
 * <p>Usually the job wrote them just before a crash. But they may be a user's, or the output of a
 * run that went on from an older savepoint, and nothing tells which. So they are deleted only once
 * the job has written the same bytes again.
 *
 * @param start their position in the output file
 */
record TruncatedTailBackup(Path copy, long start, long length) {
  private static final Logger LOG = LoggerFactory.getLogger(TruncatedTailBackup.class);
  private static final int BLOCK_BYTES = 1 << 16;

  /** Moves all that follows a position out of a file. */
  static TruncatedTailBackup cut(Path path, FileChannel file, long start) throws IOException {
    int number = 1;
    while (Files.exists(Path.of(path + ".cut-" + number), LinkOption.NOFOLLOW_LINKS)) {
      number++;
    }
    Path copy = Path.of(path + ".cut-" + number);
    long length;
    try (FileChannel out =
        FileChannel.open(copy, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      length = from(file, start).transferTo(Channels.newOutputStream(out));
      out.force(false);
    }
    file.truncate(start);
    LOG.warn("{} had {} bytes after the checkpoint; they are in {}", path, length, copy);
    return new TruncatedTailBackup(copy, start, length);
  }

  /** Deletes the copy if the file has its bytes again, and returns whether that is now decided. */
  boolean deleteIfRewritten(FileChannel file) throws IOException {
    long end = file.position();
    if (end < start + length) {
      return false;
    }
    try {
      if (Files.exists(copy) && isRepeatedIn(from(file, start))) {
        Files.deleteIfExists(copy);
      }
    } finally {
      file.position(end);
    }
    return true;
  }

  private boolean isRepeatedIn(InputStream file) throws IOException {
    try (InputStream kept = Files.newInputStream(copy)) {
      byte[] block;
      do {
        block = kept.readNBytes(BLOCK_BYTES);
        if (!Arrays.equals(block, file.readNBytes(block.length))) {
          return false;
        }
      } while (block.length > 0);
      return true;
    }
  }

  /** Closing this stream would close the file. */
  private static InputStream from(FileChannel file, long position) throws IOException {
    return Channels.newInputStream(file.position(position));
  }
}
