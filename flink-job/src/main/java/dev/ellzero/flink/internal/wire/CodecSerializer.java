package dev.ellzero.flink.internal.wire;

import java.io.IOException;
import java.util.Objects;
import org.apache.flink.api.common.typeutils.TypeSerializer;
import org.apache.flink.api.common.typeutils.TypeSerializerSchemaCompatibility;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.runtime.execution.SuppressRestartsException;
import org.jspecify.annotations.Nullable;

/** Flink's serializer over a {@link Codec}. Its snapshot refuses state of a newer version. */
public final class CodecSerializer<T> extends TypeSerializer<T> {
  private static final long serialVersionUID = 1L;

  private final Codec<T> codec;

  public CodecSerializer(Codec<T> codec) {
    this.codec = codec;
  }

  @Override
  public boolean isImmutableType() {
    return false;
  }

  @Override
  public TypeSerializer<T> duplicate() {
    return this;
  }

  @Override
  public @Nullable T createInstance() {
    return null;
  }

  @Override
  public T copy(T from) {
    return codec.copy(from);
  }

  @Override
  public T copy(T from, T reuse) {
    return codec.copy(from);
  }

  @Override
  public void copy(DataInputView source, DataOutputView target) throws IOException {
    codec.write(codec.read(source), target);
  }

  @Override
  public int getLength() {
    return -1;
  }

  @Override
  public void serialize(T value, DataOutputView target) throws IOException {
    codec.write(value, target);
  }

  @Override
  public T deserialize(DataInputView source) throws IOException {
    return codec.read(source);
  }

  @Override
  public T deserialize(T reuse, DataInputView source) throws IOException {
    return codec.read(source);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof CodecSerializer<?> that && codec.getClass() == that.codec.getClass();
  }

  @Override
  public int hashCode() {
    return codec.getClass().hashCode();
  }

  @Override
  public TypeSerializerSnapshot<T> snapshotConfiguration() {
    Snapshot<T> snapshot = new Snapshot<>();
    snapshot.codec = codec;
    return snapshot;
  }

  /** Stored in savepoints under this name: the codec's class and the version of its bytes. */
  public static final class Snapshot<T> implements TypeSerializerSnapshot<T> {
    private @Nullable Codec<T> codec;

    @Override
    public int getCurrentVersion() {
      return 1;
    }

    @Override
    public void writeSnapshot(DataOutputView out) throws IOException {
      out.writeUTF(codec().getClass().getName());
      out.writeInt(codec().version());
    }

    @Override
    @SuppressWarnings("unchecked") // The name is that of the codec which wrote this state.
    public void readSnapshot(int version, DataInputView in, ClassLoader loader) throws IOException {
      if (version > getCurrentVersion()) {
        throw newer("serializer", version, getCurrentVersion());
      }
      String name = in.readUTF();
      try {
        codec =
            (Codec<T>)
                Class.forName(name, false, loader)
                    .asSubclass(Codec.class)
                    .getConstructor()
                    .newInstance();
      } catch (ReflectiveOperationException e) {
        throw new IOException("the state was written by " + name + ", which this release lacks", e);
      }
      int written = in.readInt();
      if (written > codec().version()) {
        throw newer(codec().getClass().getSimpleName(), written, codec().version());
      }
    }

    private static SuppressRestartsException newer(String what, int written, int known) {
      return NonRecoverable.because(
          NonRecoverable.newerFormat("the state's " + what, written, known));
    }

    @Override
    public TypeSerializer<T> restoreSerializer() {
      return new CodecSerializer<>(codec());
    }

    @Override
    public TypeSerializerSchemaCompatibility<T> resolveSchemaCompatibility(
        TypeSerializerSnapshot<T> old) {
      return old instanceof Snapshot<?> that && that.codec().getClass() == codec().getClass()
          ? TypeSerializerSchemaCompatibility.compatibleAsIs()
          : TypeSerializerSchemaCompatibility.incompatible();
    }

    private Codec<T> codec() {
      return Objects.requireNonNull(codec);
    }
  }
}
