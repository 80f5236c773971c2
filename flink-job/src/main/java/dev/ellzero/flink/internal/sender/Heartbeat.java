package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.formats.internal.sketches.SketchRecords;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** A sender's status, and where the job read it. */
public final class Heartbeat {
  private static final int MAX_NAME_CHARS = 200;

  final int source;
  final int partition;
  final SketchRecord record;
  final String name;
  final long startedAt;
  final long madeAt;
  final SenderStatus status;
  private final Map<TopicPartition, ConsumedOffsets> positions = new HashMap<>();

  /** Takes a record whose body is a status. */
  public Heartbeat(int source, int partition, SketchRecord record) {
    this.source = source;
    this.partition = partition;
    this.record = record;
    name = shortened(record.getSender());
    startedAt = record.getStartedAt().toEpochMilli();
    madeAt = record.getMadeAt().toEpochMilli();
    status = (SenderStatus) record.getBody();
    for (ConsumedOffsets offsets : status.getPositions()) {
      positions.put(new TopicPartition(offsets.getTopic(), offsets.getPartition()), offsets);
    }
  }

  static String shortened(String name) {
    return MessageText.clip(name, MAX_NAME_CHARS);
  }

  /** Returns whether the sender had sent what it had of the window with this end. */
  boolean hasSent(long end) {
    return status.getClosed() || status.getCompleteBefore() >= end;
  }

  boolean isConsumer() {
    return record.getRole().equals(SketchRecords.CONSUMER);
  }

  boolean isProducer() {
    return record.getRole().equals(SketchRecords.PRODUCER);
  }

  /** Returns what all senders of one source must have in common, in words. */
  String party() {
    return isConsumer()
        ? "the group " + shortened(String.valueOf(record.getGroup()))
        : isProducer() ? "producers" : "other senders";
  }

  /** Returns whether the sender may be a client of a cluster; it may not know its own yet. */
  boolean mayUse(String cluster) {
    return record.getCluster() == null || record.getCluster().equals(cluster);
  }

  boolean readsTopicOf(Coverage.Partition where) {
    return mayUse(where.cluster())
        && positions.keySet().stream().anyMatch(read -> read.topic().equals(where.topic()));
  }

  @Nullable ConsumedOffsets position(Coverage.Partition where) {
    return mayUse(where.cluster())
        ? positions.get(new TopicPartition(where.topic(), where.number()))
        : null;
  }

  /** Version 1: the source, the partition, and the record in Avro's single-object encoding. */
  public static final class Bytes implements Codec<Heartbeat> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Heartbeat heartbeat, DataOutputView out) throws IOException {
      out.writeInt(heartbeat.source);
      out.writeInt(heartbeat.partition);
      FieldCodecs.writeBytes(FieldCodecs.bytesOf(heartbeat.record.toByteBuffer()), out);
    }

    @Override
    public Heartbeat read(DataInputView in) throws IOException {
      return new Heartbeat(
          in.readInt(), in.readInt(), SketchRecord.getDecoder().decode(FieldCodecs.readBytes(in)));
    }
  }
}
