package dev.ellzero.benchmarks.kernels;

import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** The time to merge two full sketches of capacity 10,000, and to add two arrays as large. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 4, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 7, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@State(Scope.Thread)
public class MergeBenchmark {
  private final LocatedSpec spec = LocatedSpec.builder(10_000).idType(IdType.LONG).scale(0).build();
  private final long[] ids = new SplittableRandom(1).longs(spec.capacity()).toArray();
  private final Sketch part = spec.newSketch();
  private final Sketch total = spec.newSketch();
  private final long[] addend =
      new SplittableRandom(2).longs(spec.maxBytes() / Long.BYTES).toArray();
  private final long[] sums = new long[addend.length];
  private long merges;
  private long loops;

  /** Fills the sketch that is merged in. */
  @Setup
  public void fill() {
    for (long id : ids) {
      part.update(id, OpenIds.value(id));
    }
  }

  @Benchmark
  public void sketch() {
    total.merge(part);
    merges++;
  }

  @Benchmark
  public void loop() {
    long[] into = sums;
    long[] from = addend;
    for (int i = 0; i < into.length; i++) {
      into[i] += from[i];
    }
    loops++;
  }

  /** Checks the answers. */
  @TearDown
  public void verify() {
    Map<Long, Long> found = OpenIds.entries(total.decode());
    for (long id : ids) {
      OpenIds.check(found.getOrDefault(id, 0L) == merges * OpenIds.value(id), "a merged sum");
    }
    for (int i = 0; i < sums.length; i++) {
      OpenIds.check(sums[i] == loops * addend[i], "an array's sum");
    }
  }
}
