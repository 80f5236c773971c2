package dev.ellzero.flink.internal.read;

import dev.ellzero.flink.internal.time.PartitionClock;
import dev.ellzero.flink.internal.wire.Fields;
import dev.ellzero.flink.internal.wire.Halt;
import java.io.IOException;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplitSerializer;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** A checkpointed partition with its clock, which so follows it to another subtask. */
final class ClockedSplit extends KafkaPartitionSplit {
  final PartitionClock clock;

  /** Whether its reader had met a record that it could read. */
  final boolean proven;

  ClockedSplit(KafkaPartitionSplit split, long offset, PartitionClock clock, boolean proven) {
    super(split.getTopicPartition(), offset, split.getStoppingOffset().orElse(NO_STOPPING_OFFSET));
    this.clock = clock;
    this.proven = proven;
  }

  /** Version 1: the connector's version and bytes, then whether our own fields follow. */
  static final class Serializer implements SimpleVersionedSerializer<KafkaPartitionSplit> {
    private final KafkaPartitionSplitSerializer connector = new KafkaPartitionSplitSerializer();

    @Override
    public int getVersion() {
      return 1;
    }

    @Override
    public byte[] serialize(KafkaPartitionSplit split) throws IOException {
      DataOutputSerializer out = new DataOutputSerializer(128);
      out.writeInt(connector.getVersion());
      Fields.writeBytes(connector.serialize(split), out);
      out.writeBoolean(split instanceof ClockedSplit);
      if (split instanceof ClockedSplit clocked) {
        clocked.clock.write(out);
        out.writeBoolean(clocked.proven);
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public KafkaPartitionSplit deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw Halt.because(Halt.newerFormat("a partition's position", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      KafkaPartitionSplit split = connector.deserialize(in.readInt(), Fields.readBytes(in));
      return in.readBoolean()
          ? new ClockedSplit(
              split, split.getStartingOffset(), PartitionClock.read(in), in.readBoolean())
          : split;
    }
  }
}
