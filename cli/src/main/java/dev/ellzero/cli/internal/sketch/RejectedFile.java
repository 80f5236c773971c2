package dev.ellzero.cli.internal.sketch;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.report.RejectedJson;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Lists rejected records as {@code ellzero run} does. The file is made for the first of them. */
final class RejectedFile implements Closeable {
  private static final int SHOWN = 3;

  private final Path path;
  private final Consumer<String> say;
  private @Nullable OutputStream out;
  private long count;

  RejectedFile(Path path, Consumer<String> say) {
    this.path = path;
    this.say = say;
  }

  synchronized void add(RejectedRecord record) {
    if (count++ < SHOWN) {
      say.accept("rejected " + Rejections.describe(record));
    }
    try {
      if (out == null) {
        out = new BufferedOutputStream(Files.newOutputStream(path));
      }
      out.write(RejectedJson.encode(record));
      out.write('\n');
    } catch (IOException e) {
      throw new BadSourceException(
          "cannot write the rejected records to " + path + " (" + e + "); see --rejected");
    }
  }

  synchronized long count() {
    return count;
  }

  @Override
  public synchronized void close() throws IOException {
    if (out != null) {
      out.close();
    }
  }
}
