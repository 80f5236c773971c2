package dev.ellzero.flink.internal.emit;

import dev.ellzero.flink.internal.wire.Halt;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.apache.flink.api.common.state.ListState;
import org.apache.flink.api.common.state.ListStateDescriptor;
import org.apache.flink.api.common.state.OperatorStateStore;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.jspecify.annotations.Nullable;

/**
 * An output file that holds each record once: its length is checkpointed, and a restore cuts off
 * what was written after that, since it will be written again.
 */
final class ResumableFile {
  private final Path path;
  private final ListState<Tuple2<String, Long>> state;
  private long restoredLength;
  private @Nullable FileChannel channel;
  private @Nullable OutputStream stream;

  ResumableFile(String name, OperatorStateStore store) throws Exception {
    path = Path.of(name);
    state =
        store.getListState(
            new ListStateDescriptor<>("length", Types.TUPLE(Types.STRING, Types.LONG)));
    for (Tuple2<String, Long> stored : state.get()) {
      restoredLength = stored.f0.equals(name) ? stored.f1 : 0;
    }
  }

  /** Returns whether the file holds output from before a restore. */
  boolean continues() {
    return restoredLength > 0;
  }

  /** Returns the stream. The first call creates the file, or cuts it to its restored length. */
  OutputStream stream() {
    if (stream == null) {
      try {
        if (continues() && (!Files.exists(path) || Files.size(path) < restoredLength)) {
          throw Halt.because(
              path
                  + " had "
                  + restoredLength
                  + " bytes when the state was saved, and has fewer now; put it back, or name"
                  + " another file for the rest of the output");
        }
        channel = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (Files.isRegularFile(path)) {
          channel.truncate(restoredLength).position(restoredLength);
        }
        stream = new BufferedOutputStream(Channels.newOutputStream(channel));
      } catch (IOException e) {
        throw Halt.because("cannot write " + path + ": " + e);
      }
    }
    return stream;
  }

  /** Makes what was written durable, and puts its length in the checkpoint. */
  void snapshot() throws Exception {
    long length = restoredLength;
    if (channel != null && Files.isRegularFile(path)) {
      stream().flush();
      channel.force(false);
      length = channel.position();
    }
    state.update(List.of(Tuple2.of(path.toString(), length)));
  }

  void close() throws IOException {
    if (stream != null) {
      stream.close();
    }
  }
}
