package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A request on its way through the job.
 *
 * @param serial tells apart requests that were sent with the same id
 * @param lag the sources that the subtask which passes it on has not read far enough
 */
public record Ticket(
    long serial,
    String requestId,
    @Nullable String key,
    @Nullable Long windowStart,
    List<Notice.Fault> lag) {

  public static final TypeInformation<Ticket> TYPE = new CodecType<>(Ticket.class, new Bytes());

  /** Returns this ticket as a subtask with this lag passes it on. */
  public Ticket withLag(List<Notice.Fault> faults) {
    return new Ticket(serial, requestId, key, windowStart, faults);
  }

  /** The ticket's codec. */
  public static final class Bytes implements Codec<Ticket> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Ticket ticket, DataOutputView out) throws IOException {
      out.writeLong(ticket.serial());
      Fields.writeText(ticket.requestId(), out);
      Fields.writeText(ticket.key(), out);
      Fields.writeOptional(ticket.windowStart(), out);
      Fields.writeList(ticket.lag(), new Notice.Bytes(), out);
    }

    @Override
    public Ticket read(DataInputView in) throws IOException {
      return new Ticket(
          in.readLong(),
          Objects.requireNonNull(Fields.readText(in)),
          Fields.readText(in),
          Fields.readOptional(in),
          Fields.readList(new Notice.Bytes(), in).stream().map(Notice.Fault.class::cast).toList());
    }
  }
}
