package dev.ellzero.sql.internal;

import dev.ellzero.sketch.Sketch;
import java.io.IOException;
import org.apache.flink.api.common.typeutils.SimpleTypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.TypeSerializerSnapshot;
import org.apache.flink.api.common.typeutils.base.TypeSerializerSingleton;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * Writes an accumulator as a version byte, its count of rows, and the length and the compact bytes
 * of its sketch. A length of 0 stands for no sketch.
 *
 * <p>Savepoints hold this class's name and its serialVersionUID, as part of the RAW type. They do
 * not migrate the values of that type, so each value carries its own version.
 */
public final class AccumulatorSerializer extends TypeSerializerSingleton<SketchAccumulator> {
  private static final long serialVersionUID = 1L;
  private static final int VERSION = 1;

  AccumulatorSerializer() {}

  @Override
  public boolean isImmutableType() {
    return false;
  }

  @Override
  public SketchAccumulator createInstance() {
    return new SketchAccumulator();
  }

  @Override
  public SketchAccumulator copy(SketchAccumulator from) {
    return from.copy();
  }

  @Override
  public SketchAccumulator copy(SketchAccumulator from, SketchAccumulator reuse) {
    return copy(from);
  }

  @Override
  public void copy(DataInputView source, DataOutputView target) throws IOException {
    serialize(deserialize(source), target);
  }

  @Override
  public int getLength() {
    return -1;
  }

  @Override
  public void serialize(SketchAccumulator accumulator, DataOutputView target) throws IOException {
    Sketch sketch = accumulator.sketch();
    byte[] bytes = sketch == null ? new byte[0] : sketch.toCompactBytes();
    target.writeByte(VERSION);
    target.writeLong(accumulator.rows());
    target.writeInt(bytes.length);
    target.write(bytes);
  }

  @Override
  public SketchAccumulator deserialize(DataInputView source) throws IOException {
    int version = source.readUnsignedByte();
    if (version != VERSION) {
      throw new IOException(
          "the state of an ellzero aggregate has version "
              + version
              + ", but this ellzero-sql.jar reads only version "
              + VERSION
              + "; use the jar that wrote it, or a newer one");
    }
    long rows = source.readLong();
    byte[] bytes = new byte[source.readInt()];
    source.readFully(bytes);
    return new SketchAccumulator(bytes.length == 0 ? null : Sketch.fromBytes(bytes), rows);
  }

  @Override
  public SketchAccumulator deserialize(SketchAccumulator reuse, DataInputView source)
      throws IOException {
    return deserialize(source);
  }

  @Override
  public TypeSerializerSnapshot<SketchAccumulator> snapshotConfiguration() {
    return new Snapshot();
  }

  /** The serializer has no configuration. */
  public static final class Snapshot extends SimpleTypeSerializerSnapshot<SketchAccumulator> {
    /** Creates a snapshot, as Flink does by reflection. */
    public Snapshot() {
      super(AccumulatorSerializer::new);
    }
  }
}
