package dev.ellzero.flink.internal.explain;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;

/**
 * The offsets of a source's partition from {@code from} up to {@code to}, which is not read.
 *
 * @param source the name by which savepoints know the source
 */
public record PartitionRange(String source, int partition, long from, long to)
    implements Serializable {

  /**
   * Asks the broker where each partition's records of a Kafka timestamp start.
   *
   * @param time either extreme stands for the start of the log
   * @param stops by partition, where reading ends
   */
  public static List<PartitionRange> from(
      long time, Map<Integer, Long> stops, String source, String topic, Topics topics)
      throws InterruptedException {
    OffsetSpec first =
        time <= 0 || time == Long.MAX_VALUE ? OffsetSpec.earliest() : OffsetSpec.forTimestamp(time);
    Map<Integer, Long> starts = topics.offsets(topic, first, IsolationLevel.READ_UNCOMMITTED);
    List<PartitionRange> ranges = new ArrayList<>();
    new TreeMap<>(stops)
        .forEach(
            (partition, stop) -> {
              long start = starts.getOrDefault(partition, -1L);
              ranges.add(
                  new PartitionRange(
                      source, partition, start < 0 ? stop : Math.min(start, stop), stop));
            });
    return ranges;
  }

  /** Returns the range for a scan, whose clock starts with its first record. */
  public ScanSplit split(SourceSpec topic) {
    return new ScanSplit.OfPartition(
        topic,
        KafkaAccess.from(topic.settings()).soleConsumerProperties(),
        partition,
        from,
        to,
        new PartitionClock());
  }

  /** Version 1: the source's name, the partition and the two offsets. */
  public static final class Bytes implements Codec<PartitionRange> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(PartitionRange range, DataOutputView out) throws IOException {
      out.writeUTF(range.source());
      out.writeInt(range.partition());
      out.writeLong(range.from());
      out.writeLong(range.to());
    }

    @Override
    public PartitionRange read(DataInputView in) throws IOException {
      return new PartitionRange(in.readUTF(), in.readInt(), in.readLong(), in.readLong());
    }
  }
}
