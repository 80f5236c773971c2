package dev.ellzero.flink.internal.wire;

import java.io.IOException;
import java.io.Serializable;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Writes and reads one type. Savepoints name a codec by its class and build it with its public
 * constructor, so a codec is never renamed or moved.
 */
public interface Codec<T> extends Serializable {
  /** Returns the version of the bytes that {@link #write} makes. */
  default int version() {
    return 1;
  }

  /** Writes a value. */
  void write(T value, DataOutputView out) throws IOException;

  /** Reads what {@link #write} wrote, in this version or an earlier one. */
  T read(DataInputView in) throws IOException;

  /** Returns a value that later changes to the given one do not reach. */
  default T copy(T value) {
    return value;
  }
}
