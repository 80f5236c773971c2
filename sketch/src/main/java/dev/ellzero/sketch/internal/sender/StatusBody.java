package dev.ellzero.sketch.internal.sender;

import java.util.List;

/** The schema's SenderStatus. SketchRecord.avsc describes the fields. */
public record StatusBody(
    long completeBefore,
    boolean closed,
    List<Pending> pending,
    List<Position> positions,
    List<Fault> faults) {
  /** The schema's PendingSketch. */
  public record Pending(String key, long windowStart) {}

  /** The schema's ConsumedOffsets. */
  public record Position(String topic, int partition, long first, long last) {}

  /** The schema's SenderFault. */
  public record Fault(long from, long to, Caveat caveat) {}
}
