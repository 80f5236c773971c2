package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.connector.source.SourceSplit;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/**
 * One whole file: compression and quoted line breaks leave no safe place to cut it.
 *
 * @param size its bytes when reading began, to notice a change; -1 before that
 * @param records how many have been read
 */
public record FileSplit(String path, long size, long records, ChangeHistory changes)
    implements SourceSplit {
  @Override
  public String splitId() {
    return path;
  }

  /** A count, then each split's path, size and records; from version 2, its change history too. */
  static final class ListSerializer implements SimpleVersionedSerializer<List<FileSplit>> {
    @Override
    public int getVersion() {
      return 2;
    }

    @Override
    public byte[] serialize(List<FileSplit> splits) throws IOException {
      DataOutputSerializer out = new DataOutputSerializer(128);
      out.writeInt(splits.size());
      for (FileSplit split : splits) {
        out.writeUTF(split.path());
        out.writeLong(split.size());
        out.writeLong(split.records());
        split.changes().write(out);
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public List<FileSplit> deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw NonRecoverable.because(
            NonRecoverable.newerFormat("a file's position", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      List<FileSplit> splits = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        splits.add(
            new FileSplit(
                in.readUTF(),
                in.readLong(),
                in.readLong(),
                version < 2 ? new ChangeHistory() : ChangeHistory.read(in)));
      }
      return splits;
    }
  }

  /** One split, as a list of one. */
  static final class Serializer implements SimpleVersionedSerializer<FileSplit> {
    private final ListSerializer list = new ListSerializer();

    @Override
    public int getVersion() {
      return list.getVersion();
    }

    @Override
    public byte[] serialize(FileSplit split) throws IOException {
      return list.serialize(List.of(split));
    }

    @Override
    public FileSplit deserialize(int version, byte[] bytes) throws IOException {
      return list.deserialize(version, bytes).get(0);
    }
  }
}
