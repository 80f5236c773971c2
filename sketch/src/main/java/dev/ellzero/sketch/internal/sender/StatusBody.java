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

  /** Returns the status that ends the records of a sender that is no interceptor. */
  public static StatusBody last(List<Fault> faults) {
    return new StatusBody(Long.MAX_VALUE, true, List.of(), List.of(), faults);
  }
}
