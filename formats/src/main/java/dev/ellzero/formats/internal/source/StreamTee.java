package dev.ellzero.formats.internal.source;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Lets one thread read a pipe twice. The bytes that one branch has read wait in memory for the
 * other. The pipe is closed once both branches are.
 */
final class StreamTee {
  private static final int BLOCK_BYTES = 1 << 16;
  private static final int MAX_WAITING_BYTES = 64 << 20;

  private final InputStream pipe;
  private final Branch first = new Branch();
  private final Branch second = new Branch();

  StreamTee(InputStream pipe) {
    this.pipe = pipe;
  }

  InputStream first() {
    return first;
  }

  InputStream second() {
    return second;
  }

  /** Gives both branches the next block, and returns false at the end. */
  private boolean pull() throws IOException {
    if (Math.max(first.blocks.size(), second.blocks.size()) > MAX_WAITING_BYTES / BLOCK_BYTES) {
      throw new IOException(
          "--skip-last would hold more than 64 MiB of this pipe in memory; save it to a file first");
    }
    byte[] block = pipe.readNBytes(BLOCK_BYTES);
    if (block.length > 0) {
      first.blocks.add(block);
      second.blocks.add(block);
    }
    return block.length > 0;
  }

  private final class Branch extends InputStream {
    private final Deque<byte[]> blocks = new ArrayDeque<>();
    private int at;
    private boolean closed;

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (length == 0) {
        return 0;
      }
      if (blocks.isEmpty() && !pull()) {
        return -1;
      }
      byte[] block = blocks.element();
      int count = Math.min(length, block.length - at);
      System.arraycopy(block, at, into, offset, count);
      at += count;
      if (at == block.length) {
        blocks.remove();
        at = 0;
      }
      return count;
    }

    @Override
    public void close() throws IOException {
      closed = true;
      if (first.closed && second.closed) {
        pipe.close();
      }
    }
  }
}
