package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.sketches.SketchAssembler;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplit;
import org.apache.flink.connector.kafka.source.split.KafkaPartitionSplitSerializer;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** A checkpointed Kafka split with its partition's clock, so that a rescale moves both together. */
final class SplitWithClock extends KafkaPartitionSplit {
  final PartitionClock clock;
  final ChangeHistory changes;
  final SketchAssembler senders;

  /** Whether its reader had met a record that it could read. */
  final boolean readable;

  /** Whether it was read from version 1 of its format. */
  boolean old;

  SplitWithClock(
      KafkaPartitionSplit split,
      long offset,
      PartitionClock clock,
      boolean readable,
      ChangeHistory changes,
      SketchAssembler senders) {
    super(split.getTopicPartition(), offset, split.getStoppingOffset().orElse(NO_STOPPING_OFFSET));
    this.clock = clock;
    this.readable = readable;
    this.changes = changes;
    this.senders = senders;
  }

  /**
   * The connector's version and bytes, then whether our own fields follow. Version 2 adds the
   * clock's last timestamp and the change history, and version 3 the senders of sketches.
   */
  static final class Serializer implements SimpleVersionedSerializer<KafkaPartitionSplit> {
    private final KafkaPartitionSplitSerializer connector = new KafkaPartitionSplitSerializer();

    @Override
    public int getVersion() {
      return 3;
    }

    @Override
    public byte[] serialize(KafkaPartitionSplit split) throws IOException {
      DataOutputSerializer out = new DataOutputSerializer(128);
      out.writeInt(connector.getVersion());
      FieldCodecs.writeBytes(connector.serialize(split), out);
      out.writeBoolean(split instanceof SplitWithClock);
      if (split instanceof SplitWithClock clocked) {
        clocked.clock.write(out);
        out.writeBoolean(clocked.readable);
        clocked.changes.write(out);
        clocked.senders.write(out);
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public KafkaPartitionSplit deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw NonRecoverable.because(
            NonRecoverable.newerFormat("a partition's position", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      KafkaPartitionSplit split = connector.deserialize(in.readInt(), FieldCodecs.readBytes(in));
      if (!in.readBoolean()) {
        return split;
      }
      PartitionClock clock = PartitionClock.read(version, in);
      boolean readable = in.readBoolean();
      ChangeHistory changes = version < 2 ? new ChangeHistory() : ChangeHistory.read(in);
      SketchAssembler senders = version < 3 ? new SketchAssembler() : SketchAssembler.read(in);
      SplitWithClock clocked =
          new SplitWithClock(split, split.getStartingOffset(), clock, readable, changes, senders);
      clocked.old = version < 2;
      return clocked;
    }
  }
}
