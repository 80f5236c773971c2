package dev.ellzero.sketch.internal.sender;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;

/**
 * Writes a sketch file, as docs/sketch-files.md describes it. The records go to a hidden draft
 * beside the file, which takes the file's name only when it is whole.
 */
public final class SketchFileOutput implements Closeable {
  /** The first byte of the format that is written, and the newest that is read. */
  public static final int VERSION = 1;

  /** Follows the version. */
  public static final String MAGIC = "ellzero\0";

  private static final int BUFFER = 1 << 16;

  private final Path file;
  private final Path draft;
  private final FileChannel channel;
  private final CheckedOutputStream stored;
  private final Deflater deflater = new Deflater(Deflater.BEST_SPEED);
  private final DeflaterOutputStream deflated;
  private final DataOutputStream records;

  /** Starts the draft. A file that exists stays as it is until {@link #commit}. */
  public SketchFileOutput(Path file) throws IOException {
    // The rename would replace a link, a device or a pipe, and not write to it.
    this.file = Files.exists(file) ? file.toRealPath() : file;
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw new IOException(file + " is not a regular file");
    }
    draft = this.file.resolveSibling(".ellzero-" + UUID.randomUUID() + ".tmp");
    channel = FileChannel.open(draft, CREATE_NEW, WRITE);
    stored =
        new CheckedOutputStream(
            new BufferedOutputStream(Channels.newOutputStream(channel), BUFFER), new CRC32C());
    stored.write(VERSION);
    stored.write(MAGIC.getBytes(US_ASCII));
    deflated = new DeflaterOutputStream(stored, deflater, BUFFER);
    records = new DataOutputStream(deflated);
  }

  /** Appends a sketch record, or throws an UncheckedIOException. */
  public void write(byte[] record) {
    try {
      records.writeInt(record.length);
      records.write(record);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write " + file + ": " + e.getMessage(), e);
    }
  }

  /** Ends the file and gives it its name. */
  public void commit() throws IOException {
    records.writeInt(0);
    deflated.finish();
    new DataOutputStream(stored)
        .writeInt(Integer.reverseBytes((int) stored.getChecksum().getValue()));
    stored.flush();
    channel.force(true);
    channel.close();
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Removes the draft, unless it was committed. */
  @Override
  public void close() throws IOException {
    deflater.end();
    try (channel) {
      Files.deleteIfExists(draft);
    }
  }
}
