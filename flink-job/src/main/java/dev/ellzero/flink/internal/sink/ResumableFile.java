package dev.ellzero.flink.internal.sink;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.CRC32C;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.jspecify.annotations.Nullable;

/**
 * An output file that holds each record once. A checkpoint stores its {@link FilePrefix}, and a
 * restore goes on from there, wherever the file now is.
 *
 * <p>A job without state replaces the file. A restored job destroys nothing: it begins a file that
 * is new or empty, refuses one that is not its own, and keeps what it cuts off as a {@link
 * TruncatedTailBackup}.
 */
final class ResumableFile {
  private final Path path;
  private final boolean restored;
  private final ListState<Tuple2<String, Long>> lengthState;
  private final ListState<byte[]> checksumState;
  private final long restoredLength;
  private final CRC32C checksum;
  private boolean regular;
  private @Nullable FileChannel channel;
  private @Nullable FileLock lock;
  private @Nullable OutputStream stream;
  private @Nullable TruncatedTailBackup tail;

  /** Must come before the operator registers any state of its own. It only reads the file. */
  ResumableFile(String name, OperatorStateStore store) throws Exception {
    path = Path.of(name);
    restored = !store.getRegisteredStateNames().isEmpty();
    lengthState =
        store.getListState(
            new ListStateDescriptor<>("length", Types.TUPLE(Types.STRING, Types.LONG)));
    checksumState =
        store.getListState(
            new ListStateDescriptor<>(
                "checksum", PrimitiveArrayTypeInfo.BYTE_PRIMITIVE_ARRAY_TYPE_INFO));
    FilePrefix prefix = new FilePrefix("", 0, null);
    for (Tuple2<String, Long> stored : lengthState.get()) {
      prefix = new FilePrefix(stored.f0, stored.f1, null);
    }
    for (byte[] stored : checksumState.get()) {
      prefix = prefix.withChecksum(stored);
    }
    boolean hasData = Files.isRegularFile(path) && Files.size(path) > 0;
    if (restored && (hasData || (prefix.length() > 0 && prefix.path().equals(name)))) {
      checksum = require(prefix);
      restoredLength = prefix.length();
    } else {
      checksum = new CRC32C();
      restoredLength = 0;
    }
  }

  private CRC32C require(FilePrefix prefix) {
    try {
      CRC32C found = Files.isRegularFile(path) ? prefix.findIn(path) : null;
      if (found != null) {
        return found;
      }
    } catch (IOException e) {
      throw NonRecoverable.because("cannot read " + path + ": " + e);
    }
    throw NonRecoverable.because(
        prefix.length() == 0
            ? path
                + " is not the file that the saved job was writing. It is left as it was; name a"
                + " new file for the rest of the output"
            : path
                + " does not begin with the "
                + prefix.length()
                + " bytes that the saved job had written to "
                + prefix.path()
                + ". It is left as it was; put that file here, or name a new file for the rest of"
                + " the output");
  }

  /** Returns whether the file holds output from before a restore. */
  boolean continues() {
    return restoredLength > 0;
  }

  /** Returns the stream. The first call creates the file, or cuts it to its restored length. */
  OutputStream stream() {
    if (stream == null) {
      try {
        stream = new BufferedOutputStream(new Appender(open()));
      } catch (IOException e) {
        throw NonRecoverable.because("cannot write " + path + ": " + e);
      }
    }
    return stream;
  }

  private FileChannel open() throws IOException {
    boolean rereads = restored && Files.isRegularFile(path);
    FileChannel file =
        rereads ? FileChannel.open(path, READ, WRITE) : FileChannel.open(path, CREATE, WRITE);
    channel = file;
    regular = Files.isRegularFile(path);
    if (regular) {
      if (!tryLock(file) && restored) {
        throw NonRecoverable.because(
            "another run is writing " + path + "; stop it, or name a new file for this one");
      }
      if (rereads && file.size() > restoredLength) {
        tail = TruncatedTailBackup.cut(path, file, restoredLength);
      }
      file.truncate(restoredLength).position(restoredLength);
    }
    return file;
  }

  /**
   * Keeps a run that was restored from a copy of this one's state away from the file. The locked
   * byte lies past any data, so that readers are not locked out where locks are mandatory.
   */
  private boolean tryLock(FileChannel file) {
    try {
      if (lock != null) {
        lock.release();
      }
      lock = file.tryLock(Long.MAX_VALUE - 1, 1, false);
      return lock != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    } catch (IOException noLocksOnThisFileSystem) {
      return true;
    }
  }

  /** Makes what was written durable, and puts its length and checksum in the checkpoint. */
  void snapshot() throws Exception {
    long length = restoredLength;
    if (channel != null && regular) {
      stream().flush();
      channel.force(false);
      length = channel.position();
      settleTail(channel);
      // A process loses its lock whenever any of its code closes the same file.
      tryLock(channel);
    }
    lengthState.update(List.of(Tuple2.of(path.toString(), length)));
    checksumState.update(List.of(FilePrefix.encodeChecksum(length, (int) checksum.getValue())));
  }

  private void settleTail(FileChannel file) throws IOException {
    if (tail != null && tail.deleteIfRewritten(file)) {
      tail = null;
    }
  }

  void close() throws IOException {
    try (FileChannel file = channel) {
      if (stream != null && file != null && file.isOpen()) {
        stream.flush();
        settleTail(file);
      }
    }
  }

  /** Adds to the checksum what it writes. */
  private final class Appender extends OutputStream {
    private final FileChannel file;

    Appender(FileChannel file) {
      this.file = file;
    }

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, length);
      try {
        while (buffer.hasRemaining()) {
          file.write(buffer);
        }
      } catch (IOException e) {
        file.close(); // The task's next attempt needs the lock, however this one ends.
        throw e;
      }
      checksum.update(bytes, offset, length);
    }
  }
}
