package dev.ellzero.cli.internal.direct;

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

/** Lists rejected records as the Flink job does. The file is made for the first of them. */
public final class RejectedFile implements Closeable {
  private static final int SHOWN = 3;

  private final Path path;
  private final Consumer<String> show;
  private @Nullable OutputStream out;
  private long count;

  /** {@code show} takes the place and the reason of each of the first few. */
  public RejectedFile(Path path, Consumer<String> show) {
    this.path = path;
    this.show = show;
  }

  /** Writes a record. */
  public synchronized void add(RejectedRecord record) {
    if (count++ < SHOWN) {
      show.accept(Rejections.describe(record));
    }
    try {
      if (out == null) {
        out = new BufferedOutputStream(Files.newOutputStream(path));
      }
      out.write(RejectedJson.encode(record));
      out.write('\n');
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  private BadSourceException unwritable(IOException cause) {
    return new BadSourceException(
        "cannot write the rejected records to " + path + " (" + cause + "); see --rejected");
  }

  public synchronized long count() {
    return count;
  }

  @Override
  public synchronized void close() {
    try {
      if (out != null) {
        out.close();
      }
    } catch (IOException e) {
      throw unwritable(e);
    }
  }
}
