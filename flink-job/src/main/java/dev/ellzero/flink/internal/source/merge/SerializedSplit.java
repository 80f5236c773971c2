package dev.ellzero.flink.internal.source.merge;

import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** A split, or an enumerator's state, in the bytes of the member that it belongs to. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
public record SerializedSplit(String member, String id, int version, byte[] bytes)
    implements SourceSplit {
  static <T> SerializedSplit of(
      String member, String id, T value, SimpleVersionedSerializer<T> format) {
    try {
      return new SerializedSplit(member, id, format.getVersion(), format.serialize(value));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  <T> T open(SimpleVersionedSerializer<T> format) {
    try {
      return format.deserialize(version, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String splitId() {
    return member + " " + id;
  }

  /** Version 1: a count, then each split's member, id, version and bytes. */
  record Format<T>(
      Function<T, List<SerializedSplit>> toSplits, Function<List<SerializedSplit>, T> fromSplits)
      implements SimpleVersionedSerializer<T> {
    @Override
    public int getVersion() {
      return 1;
    }

    @Override
    public byte[] serialize(T value) throws IOException {
      List<SerializedSplit> serializedSplits = toSplits.apply(value);
      DataOutputSerializer out = new DataOutputSerializer(256);
      out.writeInt(serializedSplits.size());
      for (SerializedSplit serialized : serializedSplits) {
        FieldCodecs.writeText(serialized.member(), out);
        FieldCodecs.writeText(serialized.id(), out);
        out.writeInt(serialized.version());
        FieldCodecs.writeBytes(serialized.bytes(), out);
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public T deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw NonRecoverable.because(
            NonRecoverable.newerFormat("the sources' state", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      List<SerializedSplit> serializedSplits = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        serializedSplits.add(
            new SerializedSplit(
                Objects.requireNonNull(FieldCodecs.readText(in)),
                Objects.requireNonNull(FieldCodecs.readText(in)),
                in.readInt(),
                FieldCodecs.readBytes(in)));
      }
      return fromSplits.apply(serializedSplits);
    }
  }
}
