package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.AcknowledgedOffsets;
import dev.ellzero.avro.SketchCaveat;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.CaveatKinds;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.types.StringValue;

/**
 * What the senders of one key and pane have told beside its counters. From it the job judges
 * whether it has the sketches of all who handled those messages. Coverages merge in any order.
 */
public final class Coverage {
  /** A partition of a topic of data. */
  public record Partition(String cluster, String topic, int number) {}

  /** The offsets of a pane's messages in a partition; the first is -1 if it is not known. */
  record Offsets(long first, long last) {}

  /** By instance, the producers that stamps name. */
  final Map<Long, String> producers = new HashMap<>();

  final Map<Partition, Offsets> written = new HashMap<>();
  final Map<Cause, Long> causes = new HashMap<>();

  /** Whether a consumer read any of the messages in another topic than their origin. */
  boolean mirrored;

  /** Returns what the last part of a sketch tells. */
  public static Coverage of(int source, SketchRecord record, SketchPart part) {
    Coverage coverage = new Coverage();
    part.getProducers()
        .forEach(named -> coverage.addProducer(named.getInstance(), named.getName()));
    for (AcknowledgedOffsets offsets : part.getAcknowledged()) {
      Partition partition =
          new Partition(
              Objects.toString(record.getCluster(), ""),
              Objects.toString(part.getKey(), ""),
              offsets.getPartition());
      coverage.addWritten(partition, offsets.getFirst(), offsets.getLast());
    }
    for (SketchCaveat caveat : part.getCaveats()) {
      coverage.causes.merge(cause(source, caveat), caveat.getCount(), Long::sum);
    }
    coverage.mirrored = part.getMirrored();
    return coverage;
  }

  /** Returns a sender's caveat as a cause. A kind that is not known here still counts. */
  public static Cause cause(int source, SketchCaveat caveat) {
    Caveat.Kind kind = CaveatKinds.named(caveat.getKind()).orElse(Caveat.Kind.SENDER_MISSING);
    return Cause.lasting(kind, source, MessageText.clip(caveat.getMessage(), 1_000));
  }

  /** Notes a producer that a stamp names. */
  public void addProducer(long instance, String name) {
    producers.putIfAbsent(instance, Heartbeat.shortened(name));
  }

  /** Notes offsets that messages were written to. */
  public void addWritten(Partition partition, long first, long last) {
    written.merge(
        partition,
        new Offsets(first, last),
        (a, b) -> new Offsets(Math.min(a.first(), b.first()), Math.max(a.last(), b.last())));
  }

  /** Adds another coverage, which is left as it was, and returns this one. */
  public Coverage add(Coverage other) {
    producers.putAll(other.producers);
    other.written.forEach((where, offsets) -> addWritten(where, offsets.first(), offsets.last()));
    other.causes.forEach((cause, count) -> causes.merge(cause, count, Long::sum));
    mirrored |= other.mirrored;
    return this;
  }

  /** Version 1: the producers, the offsets and the causes, each behind its count; then the flag. */
  public static final class Bytes implements Codec<Coverage> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Coverage coverage, DataOutputView out) throws IOException {
      out.writeInt(coverage.producers.size());
      for (Map.Entry<Long, String> producer : coverage.producers.entrySet()) {
        out.writeLong(producer.getKey());
        out.writeUTF(producer.getValue());
      }
      out.writeInt(coverage.written.size());
      for (Map.Entry<Partition, Offsets> offsets : coverage.written.entrySet()) {
        StringValue.writeString(offsets.getKey().cluster(), out);
        out.writeUTF(offsets.getKey().topic());
        out.writeInt(offsets.getKey().number());
        out.writeLong(offsets.getValue().first());
        out.writeLong(offsets.getValue().last());
      }
      out.writeInt(coverage.causes.size());
      for (Map.Entry<Cause, Long> cause : coverage.causes.entrySet()) {
        cause.getKey().write(out);
        out.writeLong(cause.getValue());
      }
      out.writeBoolean(coverage.mirrored);
    }

    @Override
    public Coverage read(DataInputView in) throws IOException {
      Coverage coverage = new Coverage();
      for (int left = in.readInt(); left > 0; left--) {
        coverage.producers.put(in.readLong(), in.readUTF());
      }
      for (int left = in.readInt(); left > 0; left--) {
        Partition partition = new Partition(StringValue.readString(in), in.readUTF(), in.readInt());
        coverage.addWritten(partition, in.readLong(), in.readLong());
      }
      for (int left = in.readInt(); left > 0; left--) {
        coverage.causes.put(Cause.read(in), in.readLong());
      }
      coverage.mirrored = in.readBoolean();
      return coverage;
    }

    @Override
    public Coverage copy(Coverage coverage) {
      return new Coverage().add(coverage);
    }
  }
}
