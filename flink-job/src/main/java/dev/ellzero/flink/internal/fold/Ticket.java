package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import java.util.Objects;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A request on its way through the job.
 *
 * @param serial tells apart requests that were sent with the same id
 */
public record Ticket(
    long serial, String requestId, @Nullable String key, @Nullable Long windowStart) {

  public static final TypeInformation<Ticket> TYPE = new CodecType<>(Ticket.class, new Bytes());

  /** The ticket's codec. */
  public static final class Bytes implements Codec<Ticket> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Ticket ticket, DataOutputView out) throws IOException {
      out.writeLong(ticket.serial());
      Fields.writeText(ticket.requestId(), out);
      Fields.writeText(ticket.key(), out);
      Fields.writeOptional(ticket.windowStart(), out);
    }

    @Override
    public Ticket read(DataInputView in) throws IOException {
      return new Ticket(
          in.readLong(),
          Objects.requireNonNull(Fields.readText(in)),
          Fields.readText(in),
          Fields.readOptional(in));
    }
  }
}
