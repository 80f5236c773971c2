package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Digests;
import dev.ellzero.sketch.internal.Durations;
import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.SketchFileOutput;
import dev.ellzero.sketch.internal.sender.SketchRecordEncoder;
import dev.ellzero.sketch.internal.sender.StatusBody;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes sketches that you have folded yourself as a source for {@code ellzero run}: a sketch file,
 * or the records for a topic. Neither holds the seed. Not thread-safe.
 *
 * <pre>{@code
 * try (SketchWriter writer = SketchWriter.builder(spec).toFile(Path.of("a.sketch"))) {
 *   writer.write(null, null, sketch, updates, sum);
 *   writer.finish();
 * }
 * }</pre>
 */
public final class SketchWriter implements Closeable {
  private final LocatedSpec spec;
  private final @Nullable Duration window;
  private final SketchRecordEncoder encoder;
  private final Consumer<byte[]> out;
  private final @Nullable SketchFileOutput file;
  private boolean usable = true;

  private SketchWriter(Builder builder, Consumer<byte[]> out, @Nullable SketchFileOutput file) {
    this.spec = builder.spec;
    this.window = builder.window;
    this.out = out;
    this.file = file;
    Map<String, String> settings = new HashMap<>(spec.parameters());
    if (window != null) {
      settings.put("window", Durations.spelling(window));
    }
    encoder =
        new SketchRecordEncoder(Sender.other(builder.sender, settings), builder.maxRecordBytes);
  }

  /** Starts a writer of sketches of one spec. */
  public static Builder builder(LocatedSpec spec) {
    return new Builder(spec);
  }

  /**
   * Returns the seed for {@link LocatedSpec.Builder#seed} that {@code --seed PHRASE} stands for.
   */
  public static long seedOf(String phrase) {
    return Digests.seed(phrase);
  }

  /**
   * Writes a sketch, which is left as it was. Sketches of one key and window add.
   *
   * @param key of at most 4,096 characters; null or empty for none
   * @param windowStart a multiple of the window since 1970; null if the writer has no window
   * @param updates how many updates were folded into it
   * @param sum the sum of their values
   * @throws IllegalArgumentException if an argument does not fit the writer; nothing is written
   *     then
   */
  public void write(
      @Nullable String key,
      @Nullable Instant windowStart,
      Sketch sketch,
      long updates,
      BigDecimal sum)
      throws IOException {
    if (!spec.equals(sketch.spec())) {
      throw Parameters.mismatch(spec, sketch.spec());
    }
    if (updates < 0 || sum.stripTrailingZeros().scale() > spec.scale()) {
      throw new IllegalArgumentException(
          "updates must not be negative, and the sum may have "
              + spec.scale()
              + " decimals; they are "
              + updates
              + " and "
              + sum);
    }
    send(key, windowStart, sketch, updates, sum.setScale(spec.scale()), List.of());
  }

  /**
   * Notes that records of a key and window were left out, so that its report has the caveat
   * REJECTED and does not show them as a bare loss. The arguments are as for {@link #write}.
   */
  public void rejected(@Nullable String key, @Nullable Instant windowStart, long records)
      throws IOException {
    if (records < 1) {
      throw new IllegalArgumentException("records must be at least 1, not " + records);
    }
    send(key, windowStart, spec.newSketch(), 0, BigDecimal.ZERO, List.of(Caveat.rejected(records)));
  }

  /** Writes the last record. Only now does a file appear under its name. */
  public void finish() throws IOException {
    checkUsable();
    deliver(List.of(encoder.status(StatusBody.last(List.of()), System.currentTimeMillis())));
    usable = false;
    if (file != null) {
      file.commit();
    }
  }

  /**
   * Frees what the writer holds. A file that was not {@linkplain #finish finished} is discarded.
   */
  @Override
  public void close() throws IOException {
    usable = false;
    if (file != null) {
      file.close();
    }
  }

  private void send(
      @Nullable String key,
      @Nullable Instant windowStart,
      Sketch sketch,
      long updates,
      BigDecimal sum,
      List<Caveat> caveats)
      throws IOException {
    checkUsable();
    SketchBody body =
        SketchBody.of(
            key == null || key.isEmpty() ? null : key,
            checked(windowStart),
            updates,
            sum,
            sketch,
            caveats);
    deliver(encoder.sketch(body, System.currentTimeMillis()));
  }

  private @Nullable Long checked(@Nullable Instant windowStart) {
    if (window == null && windowStart == null) {
      return null;
    }
    if (window == null || windowStart == null) {
      throw new IllegalArgumentException(
          "a sketch has a windowStart if, and only if, its writer has a window");
    }
    long start = windowStart.toEpochMilli();
    if (start % window.toMillis() != 0) {
      throw new IllegalArgumentException(
          "no window of " + Durations.spelling(window) + " starts at " + windowStart);
    }
    return start;
  }

  private void checkUsable() {
    if (!usable) {
      throw new IllegalStateException(
          "the writer has been finished or closed, or a write has failed");
    }
  }

  private void deliver(List<byte[]> records) throws IOException {
    // After a failure some of a sketch's parts are missing, so the writer must not go on.
    usable = false;
    try {
      records.forEach(out);
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    usable = true;
  }

  /** Collects the settings of a {@link SketchWriter}. */
  public static final class Builder {
    private static final int MIN_RECORD_BYTES = 1_000;
    private static final int MAX_RECORD_BYTES = 8 << 20;

    private final LocatedSpec spec;
    private String sender = "SketchWriter";
    private @Nullable Duration window;
    private int maxRecordBytes = SketchRecordEncoder.DEFAULT_MAX_BYTES;

    private Builder(LocatedSpec spec) {
      this.spec = Objects.requireNonNull(spec, "spec");
    }

    /** Sets the name by which messages and caveats call this writer. */
    public Builder sender(String name) {
      this.sender = Objects.requireNonNull(name, "name");
      return this;
    }

    /**
     * Says that the sketches are of tumbling windows of this length. Without it, they are totals.
     */
    public Builder window(Duration length) {
      if (length.toMillis() < 1 || !length.equals(Duration.ofMillis(length.toMillis()))) {
        throw new IllegalArgumentException(
            "the window must be a whole number of milliseconds above zero, not " + length);
      }
      this.window = length;
      return this;
    }

    /** Sets the size above which a sketch is split into several records. The default is 900,000. */
    public Builder maxRecordBytes(int bytes) {
      if (bytes < MIN_RECORD_BYTES || bytes > MAX_RECORD_BYTES) {
        throw new IllegalArgumentException(
            "maxRecordBytes must be from "
                + MIN_RECORD_BYTES
                + " to "
                + MAX_RECORD_BYTES
                + ", not "
                + bytes);
      }
      this.maxRecordBytes = bytes;
      return this;
    }

    /**
     * Returns a writer of a sketch file. One that exists is replaced by {@link
     * SketchWriter#finish}.
     */
    public SketchWriter toFile(Path path) throws IOException {
      SketchFileOutput file = new SketchFileOutput(path);
      return new SketchWriter(this, file::write, file);
    }

    /**
     * Returns a writer that hands each record to a consumer, which must send them all, in order, as
     * the values of one partition of a topic. A record that is sent twice counts once.
     */
    public SketchWriter toRecords(Consumer<byte[]> records) {
      return new SketchWriter(this, Objects.requireNonNull(records, "records"), null);
    }
  }
}
