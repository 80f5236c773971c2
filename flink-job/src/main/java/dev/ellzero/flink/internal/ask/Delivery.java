package dev.ellzero.flink.internal.ask;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.flink.internal.fold.Ticket;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.flink.internal.wire.Fields;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** What came of some records of the request topic. */
public record Delivery(List<Ticket> tickets, List<Report> refusals, List<RejectedRecord> rejected) {
  public static final TypeInformation<Delivery> TYPE = ChainedCodec.type(Delivery.class);

  Delivery() {
    this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  boolean isEmpty() {
    return tickets.isEmpty() && refusals.isEmpty() && rejected.isEmpty();
  }

  /** Returns what every subtask needs: one alone emits the refusals and the rejected records. */
  Delivery ticketsOnly() {
    return new Delivery(tickets, List.of(), List.of());
  }

  Event toEvent() {
    try {
      DataOutputSerializer out = new DataOutputSerializer(256);
      Fields.writeList(tickets, new Ticket.Bytes(), out);
      Fields.writeList(refusals, new ReportCodec(), out);
      Fields.writeList(rejected, new RejectedCodec(), out);
      return new Event(out.getCopyOfBuffer());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A delivery on its way from the JobManager. */
  static final class Event implements SourceEvent {
    private static final long serialVersionUID = 1L;

    private final byte[] bytes;

    private Event(byte[] bytes) {
      this.bytes = bytes;
    }

    Delivery open() throws IOException {
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      return new Delivery(
          Fields.readList(new Ticket.Bytes(), in),
          Fields.readList(new ReportCodec(), in),
          Fields.readList(new RejectedCodec(), in));
    }
  }
}
