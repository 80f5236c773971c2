package dev.ellzero.flink.internal.wire;

import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/** For values that pass by reference between chained operators, and never leave their thread. */
public final class ChainedCodec<T> implements Codec<T> {
  private static final long serialVersionUID = 1L;

  private static final String UNCHAINED =
      "ellzero folds updates in the task that reads them; leave pipeline.operator-chaining on";

  /** Returns Flink's description of such a type. */
  public static <T> TypeInformation<T> type(Class<T> type) {
    return new CodecType<>(type, new ChainedCodec<>());
  }

  @Override
  public void write(T value, DataOutputView out) {
    throw NonRecoverable.because(UNCHAINED);
  }

  @Override
  public T read(DataInputView in) {
    throw NonRecoverable.because(UNCHAINED);
  }
}
