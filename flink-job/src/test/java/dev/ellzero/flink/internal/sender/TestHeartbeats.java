package dev.ellzero.flink.internal.sender;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.flink.internal.caveat.SourceName;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** Heartbeats of clients of the topic "orders", whose names give their instances. */
public final class TestHeartbeats {
  public static final int SENT = 0;
  public static final int GOT = 1;
  public static final List<SourceName> SOURCES =
      List.of(
          new SourceName(SENT, "kafka:sent", 1, true), new SourceName(GOT, "kafka:got", -1, true));

  private TestHeartbeats() {}

  public static Heartbeat producer(String name, long startedAt, long madeAt, boolean closed) {
    return new Heartbeat(
        SENT, 0, record(name, "producer", null, "c", startedAt, madeAt, closed, List.of()));
  }

  public static Heartbeat consumer(
      String name, long startedAt, long madeAt, boolean closed, List<ConsumedOffsets> positions) {
    return new Heartbeat(
        GOT, 0, record(name, "consumer", "g", "c", startedAt, madeAt, closed, positions));
  }

  public static List<ConsumedOffsets> read(long first, long last) {
    return List.of(new ConsumedOffsets("orders", 0, first, last));
  }

  public static Coverage written(long first, long last) {
    Coverage coverage = new Coverage();
    coverage.addWritten(new Coverage.Partition("c", "orders", 0), first, last);
    return coverage;
  }

  /** The sender has sent the windows that ended a second before. */
  static SketchRecord record(
      String name,
      String role,
      String group,
      String cluster,
      long startedAt,
      long madeAt,
      boolean closed,
      List<ConsumedOffsets> positions) {
    return new SketchRecord(
        name,
        (long) name.hashCode(),
        0L,
        role,
        group,
        cluster,
        Map.of(),
        Instant.ofEpochMilli(startedAt),
        Instant.ofEpochMilli(madeAt),
        new SenderStatus(madeAt - 1_000, closed, List.of(), positions, List.of()));
  }
}
