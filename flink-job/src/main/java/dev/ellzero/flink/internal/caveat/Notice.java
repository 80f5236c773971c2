package dev.ellzero.flink.internal.caveat;

import dev.ellzero.flink.internal.wire.Codec;
import java.io.IOException;
import java.io.Serializable;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * A message about a fault of the input that concerns every key. It is broadcast to the subtasks
 * with keyed state, ahead of the watermark that closes a window which the fault touches.
 */
public sealed interface Notice extends Serializable {

  /** Says that a cause has occurred {@code count} more times, somewhere in a span. */
  record Fault(Cause cause, Span span, long count) implements Notice {}

  /**
   * Ends a partition's open spans: the records that they stand for are not after {@code to}.
   *
   * @param ahead whether the partition's event time is ahead of the wall clock, so that the spans'
   *     provisional ends were too early
   */
  record Bound(int source, int partition, long to, boolean ahead) implements Notice {}

  /** Version 1: whether it is a fault, then its fields in order. */
  final class Bytes implements Codec<Notice> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Notice notice, DataOutputView out) throws IOException {
      out.writeBoolean(notice instanceof Fault);
      if (notice instanceof Fault fault) {
        fault.cause().write(out);
        out.writeLong(fault.span().from());
        out.writeLong(fault.span().to());
        out.writeInt(fault.span().partition());
        out.writeLong(fault.count());
      } else if (notice instanceof Bound bound) {
        out.writeInt(bound.source());
        out.writeInt(bound.partition());
        out.writeLong(bound.to());
        out.writeBoolean(bound.ahead());
      }
    }

    @Override
    public Notice read(DataInputView in) throws IOException {
      return in.readBoolean()
          ? new Fault(
              Cause.read(in), new Span(in.readLong(), in.readLong(), in.readInt()), in.readLong())
          : new Bound(in.readInt(), in.readInt(), in.readLong(), in.readBoolean());
    }
  }
}
