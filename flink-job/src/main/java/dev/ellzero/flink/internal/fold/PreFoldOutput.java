package dev.ellzero.flink.internal.fold;

import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.request.PendingRequest;
import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.sender.Heartbeat;
import dev.ellzero.flink.internal.wire.Codec;
import dev.ellzero.flink.internal.wire.CodecType;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import java.io.IOException;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.core.memory.DataInputView;
import org.apache.flink.core.memory.DataOutputView;
import org.jspecify.annotations.Nullable;

/** What the pre-fold sends to the subtask that holds a key's state. */
public sealed interface PreFoldOutput {
  TypeInformation<PreFoldOutput> TYPE = new CodecType<>(PreFoldOutput.class, new Bytes());

  /** Returns the user's key. */
  @Nullable String key();

  /**
   * The sum of some updates of one key and pane. Without windows the pane is 0.
   *
   * @param late whether it only counts records that were rejected as late
   * @param coverage what senders of sketches have told of it, if anything
   */
  record Partial(
      @Nullable String key,
      long pane,
      CountedSketch counted,
      boolean late,
      @Nullable Coverage coverage)
      implements PreFoldOutput {
    /** Makes the partial of updates that the job has read itself. */
    public Partial(@Nullable String key, long pane, CountedSketch counted, boolean late) {
      this(key, pane, counted, late, null);
    }
  }

  /**
   * A sender's heartbeat, which is broadcast.
   *
   * @param watermark the subtask's last one. The sender's earlier sketches precede the next.
   */
  record Heard(Heartbeat heartbeat, long watermark) implements PreFoldOutput {
    @Override
    public @Nullable String key() {
      return null;
    }
  }

  /**
   * Says that one subtask has sent all that it had read of a request's key. It follows those
   * partials down the keyed channel, and a copy follows the notices down the broadcast one, so it
   * overtakes neither.
   *
   * @param input which of the {@code inputs} pre-fold operators sent it
   * @param senders how many subtasks that operator has
   */
  record Flushed(PendingRequest pending, int input, int inputs, int senders)
      implements PreFoldOutput {
    @Override
    public @Nullable String key() {
      return pending.key();
    }
  }

  /** A notice, which goes down the broadcast channel alone. */
  record Broadcast(Notice notice) implements PreFoldOutput {
    @Override
    public @Nullable String key() {
      return null;
    }
  }

  /**
   * One of the {@link LatestTimes} that a subtask has folded. Only a job that settles broadcasts
   * it.
   */
  record LatestUpdate(int source, boolean subtracts, long time) implements PreFoldOutput {
    @Override
    public @Nullable String key() {
      return null;
    }
  }

  /** The codec of the pre-fold's output. */
  final class Bytes implements Codec<PreFoldOutput> {
    private static final long serialVersionUID = 1L;
    private static final PendingRequest.Bytes REQUEST = new PendingRequest.Bytes();
    private static final Notice.Bytes NOTICE = new Notice.Bytes();
    private static final Coverage.Bytes COVERAGE = new Coverage.Bytes();
    private static final Heartbeat.Bytes HEARTBEAT = new Heartbeat.Bytes();
    private static final int HEARD = 4;
    private static final int PARTIAL = 0;
    private static final int FLUSHED = 1;
    private static final int BROADCAST = 2;
    private static final int LATEST_UPDATE = 3;

    @Override
    public void write(PreFoldOutput sent, DataOutputView out) throws IOException {
      if (sent instanceof Partial partial) {
        out.writeByte(PARTIAL);
        FieldCodecs.writeText(partial.key(), out);
        out.writeLong(partial.pane());
        writeCounted(partial.counted(), out);
        out.writeBoolean(partial.late());
        Coverage coverage = partial.coverage();
        out.writeBoolean(coverage != null);
        if (coverage != null) {
          COVERAGE.write(coverage, out);
        }
      } else if (sent instanceof Heard heard) {
        out.writeByte(HEARD);
        HEARTBEAT.write(heard.heartbeat(), out);
        out.writeLong(heard.watermark());
      } else if (sent instanceof Flushed flushed) {
        out.writeByte(FLUSHED);
        REQUEST.write(flushed.pending(), out);
        out.writeInt(flushed.input());
        out.writeInt(flushed.inputs());
        out.writeInt(flushed.senders());
      } else if (sent instanceof Broadcast broadcast) {
        out.writeByte(BROADCAST);
        NOTICE.write(broadcast.notice(), out);
      } else if (sent instanceof LatestUpdate latest) {
        out.writeByte(LATEST_UPDATE);
        out.writeInt(latest.source());
        out.writeBoolean(latest.subtracts());
        out.writeLong(latest.time());
      }
    }

    private static void writeCounted(CountedSketch counted, DataOutputView out) throws IOException {
      long[] pairs = counted.pairs();
      out.writeBoolean(pairs != null);
      if (pairs == null) {
        TallyCodec.INSTANCE.write(counted, out);
        return;
      }
      out.writeInt(pairs.length);
      for (long word : pairs) {
        out.writeLong(word);
      }
      counted.bySource().write(out);
    }

    private static CountedSketch readCounted(DataInputView in) throws IOException {
      if (!in.readBoolean()) {
        return TallyCodec.INSTANCE.read(in);
      }
      long[] pairs = new long[in.readInt()];
      for (int i = 0; i < pairs.length; i++) {
        pairs[i] = in.readLong();
      }
      return new CountedSketch(pairs, SourceCounts.read(in));
    }

    @Override
    public PreFoldOutput read(DataInputView in) throws IOException {
      return switch (in.readByte()) {
        case PARTIAL ->
            new Partial(
                FieldCodecs.readText(in),
                in.readLong(),
                readCounted(in),
                in.readBoolean(),
                in.readBoolean() ? COVERAGE.read(in) : null);
        case HEARD -> new Heard(HEARTBEAT.read(in), in.readLong());
        case FLUSHED -> new Flushed(REQUEST.read(in), in.readInt(), in.readInt(), in.readInt());
        case LATEST_UPDATE -> new LatestUpdate(in.readInt(), in.readBoolean(), in.readLong());
        default -> new Broadcast(NOTICE.read(in));
      };
    }
  }
}
