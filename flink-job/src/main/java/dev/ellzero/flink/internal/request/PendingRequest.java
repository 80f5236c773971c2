package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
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
public record PendingRequest(
    long serial,
    String requestId,
    @Nullable String key,
    @Nullable Long windowStart,
    List<Notice.Fault> lag) {

  public static final TypeInformation<PendingRequest> TYPE =
      new CodecType<>(PendingRequest.class, new Bytes());

  /** Returns this request with the lag of the subtask that forwards it. */
  public PendingRequest withLag(List<Notice.Fault> faults) {
    return new PendingRequest(serial, requestId, key, windowStart, faults);
  }

  /** The codec of a pending request. */
  public static final class Bytes implements Codec<PendingRequest> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(PendingRequest pending, DataOutputView out) throws IOException {
      out.writeLong(pending.serial());
      FieldCodecs.writeText(pending.requestId(), out);
      FieldCodecs.writeText(pending.key(), out);
      FieldCodecs.writeOptional(pending.windowStart(), out);
      FieldCodecs.writeList(pending.lag(), new Notice.Bytes(), out);
    }

    @Override
    public PendingRequest read(DataInputView in) throws IOException {
      return new PendingRequest(
          in.readLong(),
          Objects.requireNonNull(FieldCodecs.readText(in)),
          FieldCodecs.readText(in),
          FieldCodecs.readOptional(in),
          FieldCodecs.readList(new Notice.Bytes(), in).stream()
              .map(Notice.Fault.class::cast)
              .toList());
    }
  }
}
