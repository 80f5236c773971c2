package dev.ellzero.flink.internal.request;

import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import java.io.IOException;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.apache.flink.util.OutputTag;

/** A request that was over the rate limit. It is answered as FAILED, without reaching the state. */
public record RefusedRequest(PendingRequest request, String reason) {
  /** The side output of the operators that refuse requests. */
  public static final OutputTag<RefusedRequest> SIDE_OUTPUT =
      new OutputTag<>("refused", new CodecType<>(RefusedRequest.class, new Bytes()));

  /** The codec of a refused request. */
  public static final class Bytes implements Codec<RefusedRequest> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(RefusedRequest refused, DataOutputView out) throws IOException {
      new PendingRequest.Bytes().write(refused.request(), out);
      out.writeUTF(refused.reason());
    }

    @Override
    public RefusedRequest read(DataInputView in) throws IOException {
      return new RefusedRequest(new PendingRequest.Bytes().read(in), in.readUTF());
    }
  }
}
