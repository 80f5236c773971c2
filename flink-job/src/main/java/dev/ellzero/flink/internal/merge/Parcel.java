package dev.ellzero.flink.internal.merge;

import dev.ellzero.flink.internal.wire.Fields;
import dev.ellzero.flink.internal.wire.Halt;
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
public record Parcel(String member, String id, int version, byte[] bytes) implements SourceSplit {
  static <T> Parcel of(String member, String id, T value, SimpleVersionedSerializer<T> format) {
    try {
      return new Parcel(member, id, format.getVersion(), format.serialize(value));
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

  /** Version 1: a count, then each parcel's member, id, version and bytes. */
  record Format<T>(Function<T, List<Parcel>> toParcels, Function<List<Parcel>, T> fromParcels)
      implements SimpleVersionedSerializer<T> {
    @Override
    public int getVersion() {
      return 1;
    }

    @Override
    public byte[] serialize(T value) throws IOException {
      List<Parcel> parcels = toParcels.apply(value);
      DataOutputSerializer out = new DataOutputSerializer(256);
      out.writeInt(parcels.size());
      for (Parcel parcel : parcels) {
        Fields.writeText(parcel.member(), out);
        Fields.writeText(parcel.id(), out);
        out.writeInt(parcel.version());
        Fields.writeBytes(parcel.bytes(), out);
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public T deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw Halt.because(Halt.newerFormat("the sources' state", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      List<Parcel> parcels = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        parcels.add(
            new Parcel(
                Objects.requireNonNull(Fields.readText(in)),
                Objects.requireNonNull(Fields.readText(in)),
                in.readInt(),
                Fields.readBytes(in)));
      }
      return fromParcels.apply(parcels);
    }
  }
}
