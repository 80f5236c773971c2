package dev.ellzero.flink.internal.sink;

import dev.ellzero.flink.internal.wire.NonRecoverable;
import java.io.IOException;
import org.apache.flink.connector.kafka.sink.KafkaCommittable;
import org.apache.flink.core.io.SimpleVersionedSerializer;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/**
 * A pending transaction with the place of one of its records. Once its transactional id is reused,
 * only the log can tell whether it committed.
 */
final class TracedCommittable extends KafkaCommittable {
  private final WrittenRecord record;

  TracedCommittable(KafkaCommittable transaction, WrittenRecord record) {
    super(
        transaction.getProducerId(),
        transaction.getEpoch(),
        transaction.getTransactionalId(),
        transaction.getProducer().orElse(null));
    this.record = record;
  }

  WrittenRecord record() {
    return record;
  }

  /**
   * Version 1 is the connector's own: the epoch, the producer id and the transactional id. Version
   * 2 adds whether a record follows, then its topic, partition, offset and timestamp.
   */
  static final class Serializer implements SimpleVersionedSerializer<KafkaCommittable> {
    @Override
    public int getVersion() {
      return 2;
    }

    @Override
    public byte[] serialize(KafkaCommittable transaction) throws IOException {
      DataOutputSerializer out = new DataOutputSerializer(128);
      out.writeShort(transaction.getEpoch());
      out.writeLong(transaction.getProducerId());
      out.writeUTF(transaction.getTransactionalId());
      out.writeBoolean(transaction instanceof TracedCommittable);
      if (transaction instanceof TracedCommittable traced) {
        out.writeUTF(traced.record.topic());
        out.writeInt(traced.record.partition());
        out.writeLong(traced.record.offset());
        out.writeLong(traced.record.timestamp());
      }
      return out.getCopyOfBuffer();
    }

    @Override
    public KafkaCommittable deserialize(int version, byte[] bytes) throws IOException {
      if (version > getVersion()) {
        throw NonRecoverable.because(
            NonRecoverable.newerFormat("a pending transaction", version, getVersion()));
      }
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      short epoch = in.readShort();
      KafkaCommittable transaction = new KafkaCommittable(in.readLong(), epoch, in.readUTF(), null);
      return version > 1 && in.readBoolean()
          ? new TracedCommittable(
              transaction,
              new WrittenRecord(in.readUTF(), in.readInt(), in.readLong(), in.readLong()))
          : transaction;
    }
  }
}
