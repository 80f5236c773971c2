package dev.ellzero.flink.internal.request;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.flink.internal.wire.RejectedCodec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.connector.source.SourceEvent;
import org.apache.flink.core.memory.DataInputDeserializer;
import org.apache.flink.core.memory.DataOutputSerializer;

/** One poll of the request topic: the requests admitted and refused, and the unreadable records. */
public record RequestBatch(
    List<PendingRequest> admitted, List<RefusedRequest> refusals, List<RejectedRecord> rejected) {
  public static final TypeInformation<RequestBatch> TYPE = ChainedCodec.type(RequestBatch.class);

  RequestBatch() {
    this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  boolean isEmpty() {
    return admitted.isEmpty() && refusals.isEmpty() && rejected.isEmpty();
  }

  /**
   * Returns what every subtask needs: only the first emits the refusals and the rejected records.
   */
  RequestBatch admittedOnly() {
    return new RequestBatch(admitted, List.of(), List.of());
  }

  Event toEvent() {
    try {
      DataOutputSerializer out = new DataOutputSerializer(256);
      FieldCodecs.writeList(admitted, new PendingRequest.Bytes(), out);
      FieldCodecs.writeList(refusals, new RefusedRequest.Bytes(), out);
      FieldCodecs.writeList(rejected, new RejectedCodec(), out);
      return new Event(out.getCopyOfBuffer());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A batch on its way from the JobManager. */
  static final class Event implements SourceEvent {
    private static final long serialVersionUID = 1L;

    private final byte[] bytes;

    private Event(byte[] bytes) {
      this.bytes = bytes;
    }

    RequestBatch open() throws IOException {
      DataInputDeserializer in = new DataInputDeserializer(bytes);
      return new RequestBatch(
          FieldCodecs.readList(new PendingRequest.Bytes(), in),
          FieldCodecs.readList(new RefusedRequest.Bytes(), in),
          FieldCodecs.readList(new RejectedCodec(), in));
    }
  }
}
