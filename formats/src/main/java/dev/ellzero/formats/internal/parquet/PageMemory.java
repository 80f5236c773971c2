package dev.ellzero.formats.internal.parquet;

import java.io.IOException;

/** Bounds the pages that one reader holds: a data page and a dictionary for each of its columns. */
final class PageMemory {
  private final long limit = Runtime.getRuntime().maxMemory() / 4;
  private long held;

  /** Counts bytes that are about to be allocated, or gives them back if negative. */
  void add(long bytes, String column) throws IOException {
    held += bytes;
    if (held > limit) {
      throw new IOException(
          "with a page of "
              + column
              + ", the Parquet pages in use pass the limit of "
              + (limit >> 20)
              + " MiB, a quarter of Java's heap; name fewer columns, write smaller row groups, or raise -Xmx");
    }
  }
}
