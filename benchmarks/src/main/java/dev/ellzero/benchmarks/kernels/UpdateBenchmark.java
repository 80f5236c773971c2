package dev.ellzero.benchmarks.kernels;

import static dev.ellzero.benchmarks.kernels.OpenIds.check;

import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.apache.datasketches.frequencies.LongsSketch;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time of one update, with a million ids open. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 4, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 7, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@OperationsPerInvocation(OpenIds.UPDATES)
public class UpdateBenchmark {
  private static LocatedSpec.Builder spec() {
    return LocatedSpec.builder(10_000).idType(IdType.LONG).scale(0);
  }

  /** A data structure that receives the updates, and checks its result afterwards. */
  @State(Scope.Thread)
  public abstract static class Subject implements OpenIds.Target {
    final OpenIds stream = new OpenIds();

    /** Opens the first million ids. */
    @Setup
    public void fill() {
      stream.fill(this);
    }

    /** Checks the answer. */
    @TearDown
    public void verify() {
      check(holds(stream.drain(this)), getClass().getSimpleName());
    }

    abstract boolean holds(Map<Long, Long> open);
  }

  /** A sketch of long ids. */
  public static class Longs extends Subject {
    private final Sketch sketch;
    private final Id holder = new Id();

    /** Creates a sketch without a heavy block. */
    public Longs() {
      this(0);
    }

    Longs(int top) {
      sketch = spec().top(top).build().newSketch();
    }

    @Override
    public void add(long id, long value) {
      sketch.addUnits(holder.setLong(id), value);
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      Sketch direct = sketch.spec().newSketch();
      open.forEach(direct::update);
      return OpenIds.entries(sketch.decode()).equals(open)
          && Arrays.equals(sketch.toBytes(), direct.toBytes());
    }
  }

  /** A sketch of long ids with a heavy block for 100 entries. */
  public static class LongsWithTop extends Longs {
    /** Creates the sketch. */
    public LongsWithTop() {
      super(100);
    }
  }

  /** A sketch of long ids whose values are too large for an int, and so need wide products. */
  public static class LargeValues extends Longs {
    private static final int SHIFT = 32;

    @Override
    public void add(long id, long value) {
      super.add(id, value << SHIFT);
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      open.replaceAll((id, value) -> value << SHIFT);
      return super.holds(open);
    }
  }

  /** A sketch of the default width, whose ids are the 16 hexadecimal digits of the stream's. */
  public static class Texts extends Subject {
    private static final byte[] DIGITS = "0123456789abcdef".getBytes(StandardCharsets.US_ASCII);
    private final Sketch sketch = spec().idType(IdType.TEXT).build().newSketch();
    private final Id holder = new Id();
    private final byte[] text = new byte[16];

    @Override
    public void add(long id, long value) {
      for (int i = 0; i < text.length; i++) {
        text[i] = DIGITS[(int) (id >>> (60 - 4 * i)) & 15];
      }
      sketch.addUnits(holder.setText(text, 0, text.length), value);
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      Map<Long, Long> found = new HashMap<>();
      for (Entry entry : sketch.decode().entries()) {
        found.put(Long.parseUnsignedLong(entry.id(), 16), entry.value().longValueExact());
      }
      return found.equals(open);
    }
  }

  /** Exact sums, cleared at zero, in a map that never has to grow or shrink. */
  public static class Exact extends Subject {
    private final Long2LongOpenHashMap sums = new Long2LongOpenHashMap(OpenIds.OPEN + 1);

    @Override
    public void add(long id, long value) {
      if (sums.addTo(id, value) + value == 0) {
        sums.remove(id);
      }
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      return open.equals(sums);
    }
  }

  /** DataSketches in about the same bytes. It cannot subtract, so it gets magnitudes. */
  public static class FrequentItems extends Subject {
    private final LongsSketch sketch = new LongsSketch(1 << 14);
    private long total;

    @Override
    public void add(long id, long value) {
      sketch.update(id, Math.abs(value));
      total += Math.abs(value);
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      return sketch.getStreamLength() == total
          && open.entrySet().stream()
              .allMatch(e -> sketch.getUpperBound(e.getKey()) >= e.getValue());
    }
  }

  /** Plain additions of arrays as large as the three buckets that a heavy update lands in. */
  public static class Buckets extends Subject {
    private static final int ROWS = 3;
    private static final int ROW_BUCKETS = 200;
    private final int counters =
        (int) (spec().top(100).build().heavyBytes() / Long.BYTES / ROWS / ROW_BUCKETS);
    private final long[][] buckets = new long[ROWS * ROW_BUCKETS][counters];
    private final long[] addend = new SplittableRandom(2).longs(counters).toArray();
    private long updates;

    @Override
    public void add(long id, long value) {
      for (int row = 0; row < ROWS; row++) {
        int pick = (int) ((((id >>> (16 * row)) & 0xFFFF) * ROW_BUCKETS) >>> 16);
        long[] bucket = buckets[row * ROW_BUCKETS + pick];
        for (int i = 0; i < bucket.length; i++) {
          bucket[i] += addend[i];
        }
      }
      updates++;
    }

    @Override
    boolean holds(Map<Long, Long> open) {
      long sum = Arrays.stream(buckets).flatMapToLong(Arrays::stream).sum();
      return sum == ROWS * updates * Arrays.stream(addend).sum();
    }
  }

  @Benchmark
  public void sketch(Longs subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void sketchWithTop(LongsWithTop subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void largeValues(LargeValues subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void textSketch(Texts subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void fastutilMap(Exact subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void frequentItems(FrequentItems subject) {
    subject.stream.advance(subject);
  }

  @Benchmark
  public void bucketLoop(Buckets subject) {
    subject.stream.advance(subject);
  }
}
