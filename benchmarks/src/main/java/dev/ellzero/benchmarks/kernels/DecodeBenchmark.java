package dev.ellzero.benchmarks.kernels;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The time to recover and sort one entry of a sketch that is filled to its capacity. */
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 4, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 7, time = 300, timeUnit = TimeUnit.MILLISECONDS)
public class DecodeBenchmark {
  /** Sketches that are decoded in turn, so that the processor cannot learn one's branches. */
  @State(Scope.Thread)
  public abstract static class Filled {
    private final List<Sketch> sketches = new ArrayList<>();
    private final int entries;
    private int turn;

    Filled(int entries, int count) {
      this.entries = entries;
      LocatedSpec spec = LocatedSpec.builder(entries).idType(IdType.LONG).scale(0).build();
      for (int i = 0; i < count; i++) {
        Sketch sketch = spec.newSketch();
        truth(i).forEach(sketch::update);
        // Canonical bytes give the dense form, which has to be peeled.
        sketches.add(Sketch.fromBytes(sketch.toBytes()));
      }
    }

    Decoded decodeNext() {
      turn = (turn + 1) % sketches.size();
      Decoded decoded = sketches.get(turn).decode();
      OpenIds.check(decoded.entries().size() == entries, "entries are missing");
      return decoded;
    }

    /** Checks the answers. */
    @TearDown
    public void verify() {
      for (int i = 0; i < sketches.size(); i++) {
        OpenIds.check(OpenIds.entries(sketches.get(i).decode()).equals(truth(i)), "other entries");
      }
    }

    private Map<Long, Long> truth(int seed) {
      Map<Long, Long> truth = new HashMap<>();
      new SplittableRandom(seed)
          .longs(entries)
          .forEach(id -> truth.put(id, Long.signum(id) * OpenIds.value(id)));
      return truth;
    }
  }

  /** Sketches of a thousand entries. */
  public static class Thousand extends Filled {
    /** Fills the sketches. */
    public Thousand() {
      super(1000, 64);
    }
  }

  /** A sketch of a million entries. */
  public static class Million extends Filled {
    /** Fills the sketch. */
    public Million() {
      super(1_000_000, 1);
    }
  }

  @Benchmark
  @OperationsPerInvocation(1000)
  public Decoded thousand(Thousand sketches) {
    return sketches.decodeNext();
  }

  @Benchmark
  @OperationsPerInvocation(1_000_000)
  public Decoded million(Million sketches) {
    return sketches.decodeNext();
  }

  /** Also turns every id into text and every value into a decimal. */
  @Benchmark
  @OperationsPerInvocation(1000)
  public void printed(Thousand sketches, Blackhole sink) {
    for (Entry entry : sketches.decodeNext().entries()) {
      sink.consume(entry);
    }
  }
}
