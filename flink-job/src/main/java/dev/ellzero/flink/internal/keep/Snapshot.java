package dev.ellzero.flink.internal.keep;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.fold.Tally;
import dev.ellzero.flink.internal.fold.TallyCodec;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.Fields;
import java.io.IOException;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/**
 * A sketch on its way to be decoded.
 *
 * @param windowEnd null for a running total
 * @param refusal why a request cannot be answered; the tally is then empty and means nothing
 */
public record Snapshot(
    @Nullable String key,
    @Nullable Long windowStart,
    @Nullable Long windowEnd,
    long revision,
    Tally tally,
    List<Caveat> caveats,
    @Nullable String requestId,
    @Nullable String refusal) {

  public static final TypeInformation<Snapshot> TYPE = new CodecType<>(Snapshot.class, new Bytes());

  /** The snapshot's codec. */
  public static final class Bytes implements Codec<Snapshot> {
    private static final long serialVersionUID = 1L;
    private static final CaveatBytes CAVEAT = new CaveatBytes();

    @Override
    public void write(Snapshot snapshot, DataOutputView out) throws IOException {
      Fields.writeText(snapshot.key(), out);
      Fields.writeOptional(snapshot.windowStart(), out);
      Fields.writeOptional(snapshot.windowEnd(), out);
      out.writeLong(snapshot.revision());
      TallyCodec.INSTANCE.write(snapshot.tally(), out);
      Fields.writeList(snapshot.caveats(), CAVEAT, out);
      Fields.writeText(snapshot.requestId(), out);
      Fields.writeText(snapshot.refusal(), out);
    }

    @Override
    public Snapshot read(DataInputView in) throws IOException {
      return new Snapshot(
          Fields.readText(in),
          Fields.readOptional(in),
          Fields.readOptional(in),
          in.readLong(),
          TallyCodec.INSTANCE.read(in),
          Fields.readList(CAVEAT, in),
          Fields.readText(in),
          Fields.readText(in));
    }
  }

  private static final class CaveatBytes implements Codec<Caveat> {
    private static final long serialVersionUID = 1L;

    @Override
    public void write(Caveat caveat, DataOutputView out) throws IOException {
      out.writeUTF(caveat.kind().name());
      out.writeUTF(caveat.source());
      out.writeLong(caveat.count());
      out.writeUTF(caveat.message());
    }

    @Override
    public Caveat read(DataInputView in) throws IOException {
      return new Caveat(
          Caveat.Kind.valueOf(in.readUTF()), in.readUTF(), in.readLong(), in.readUTF());
    }
  }
}
