package dev.ellzero.flink.internal.caveat;

import dev.ellzero.flink.Caveat;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.time.Windows;
import java.io.IOException;
import java.io.Serializable;
import java.time.Instant;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;

/**
 * One reason for a caveat.
 *
 * @param source a {@link SourceName#index}
 * @param message one sentence. Causes are kept in state by it, so it names no single record.
 * @param inTotals whether it touches the running totals too, which it then does for good
 * @param threshold the count, over all subtasks, from which it holds; 0 for at once
 */
public record Cause(Caveat.Kind kind, int source, String message, boolean inTotals, int threshold)
    implements Serializable {

  /** Returns a cause that touches the windows in its span, and the running totals. */
  public static Cause lasting(Caveat.Kind kind, int source, String message) {
    return new Cause(kind, source, message, true, 0);
  }

  /** Returns a cause that touches only what lies in its span. */
  public static Cause passing(Caveat.Kind kind, int source, String message) {
    return new Cause(kind, source, message, false, 0);
  }

  /** Returns the cause for a sign that a change stream does not add up. */
  public static Cause of(Finding finding, int source) {
    return new Cause(
        Caveat.Kind.CHANGE_STREAM, source, finding.message(), true, finding.threshold());
  }

  /** Returns the cause for rejected records that could have had any key or any time. */
  public static Cause unplaced(int source) {
    return lasting(
        Caveat.Kind.REJECTED,
        source,
        "A rejected record may belong to this report: its key or its time is not known.");
  }

  /** Returns the cause for records that were rejected after the windows of some panes had gone. */
  public static Cause tooLate(int source, Windows windows, long firstPane, long lastPane) {
    long first = windows.firstEnd(firstPane);
    long last = windows.firstEnd(lastPane);
    return passing(
        Caveat.Kind.REJECTED,
        source,
        (first == last ? "The window from " : "A window between ")
            + Instant.ofEpochMilli(first - windows.size())
            + (first == last ? " to " : " and ")
            + Instant.ofEpochMilli(last)
            + " got a record after it had closed, so its report may be wrong.");
  }

  /** Writes the fields in order. */
  public void write(DataOutputView out) throws IOException {
    out.writeUTF(kind.name());
    out.writeInt(source);
    out.writeUTF(message);
    out.writeBoolean(inTotals);
    out.writeInt(threshold);
  }

  /** Reads what {@link #write} wrote. */
  public static Cause read(DataInputView in) throws IOException {
    return new Cause(
        Caveat.Kind.valueOf(in.readUTF()),
        in.readInt(),
        in.readUTF(),
        in.readBoolean(),
        in.readInt());
  }
}
