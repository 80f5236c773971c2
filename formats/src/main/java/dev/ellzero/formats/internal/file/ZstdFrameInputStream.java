package dev.ellzero.formats.internal.file;

import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/**
 * Decompresses zstd. The library's own stream reports a normal end when input is cut inside a frame
 * that shares its buffer with the frame before, which would lose records silently.
 */
final class ZstdFrameInputStream extends InputStream {
  private static final int BUFFER = 1 << 15;

  private final InputStream in;
  // It refuses windows above 128 MiB, and keeps them outside the heap.
  private final ZstdDecompressCtx context = new ZstdDecompressCtx();
  private final byte[] chunk = new byte[BUFFER];
  private final ByteBuffer compressed = ByteBuffer.allocateDirect(BUFFER).flip();
  private final ByteBuffer plain = ByteBuffer.allocateDirect(BUFFER).flip();
  private boolean betweenFrames = true;

  ZstdFrameInputStream(InputStream in) {
    this.in = in;
  }

  @Override
  public int read() throws IOException {
    return fill() ? plain.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length > 0 && !fill()) {
      return -1;
    }
    int count = Math.min(length, plain.remaining());
    plain.get(into, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!plain.hasRemaining()) {
      // After a full buffer the context may have more to give with no new input.
      boolean holdsOutput = !betweenFrames && plain.limit() == BUFFER;
      if (!compressed.hasRemaining() && !holdsOutput) {
        int count = in.read(chunk);
        if (count < 0 && betweenFrames) {
          return false;
        }
        if (count < 0) {
          throw new EOFException();
        }
        compressed.clear().put(chunk, 0, count).flip();
      }
      try {
        betweenFrames = context.decompressDirectByteBufferStream(plain.clear(), compressed);
      } catch (ZstdException e) {
        throw new IOException("not valid zstd: " + e.getMessage(), e);
      } finally {
        plain.flip();
      }
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    context.close();
    in.close();
  }
}
