package dev.ellzero.formats.internal.parquet;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;

/** The errors for a file whose contents contradict each other. */
final class Damage {
  private Damage() {}

  static IOException of(String found) {
    return new IOException("the Parquet file is damaged: " + found);
  }

  /**
   * Describes a failure of the library. It allocates the lengths that a file claims, and recurses
   * as deep as its metadata nests, so a damaged file can make it throw an Error.
   */
  static IOException in(String part, Throwable failure) {
    if (failure instanceof UncheckedIOException ours) {
      return Objects.requireNonNull(ours.getCause());
    }
    return new IOException(
        part
            + (failure instanceof OutOfMemoryError
                ? " needs more memory than is free; the Parquet file is damaged, or Java's heap is too small"
                : " cannot be decoded; the Parquet file is damaged"),
        failure);
  }
}
