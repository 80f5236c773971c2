package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.internal.source.OffsetRange;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One report's updates, folded anew. They go into a sketch that is large enough to decode, and into
 * one like the job's, which must come out the same as the job's counter for counter.
 */
final class Refold {
  final Replay replay;
  final List<OffsetRange> offsets;
  private final LocatedSpec larger;
  private final Sketch proof;
  private @Nullable Sketch sum;

  Refold(Replay replay, List<OffsetRange> offsets, SketchSpec spec, LocatedSpec larger) {
    this.replay = replay;
    this.offsets = offsets;
    this.larger = larger;
    this.proof = spec.newSketch();
  }

  void add(Id id, long units) {
    if (sum == null) {
      sum = larger.newSketch();
    }
    sum.addUnits(id, units);
    proof.addUnits(id, units);
  }

  /** Returns the decode, or null if the scan saw other sums than the job. Frees the sketch. */
  @Nullable Decoded finish() {
    Sketch whole = sum;
    sum = null;
    return whole != null
            && Arrays.equals(proof.toBytes(), proof.spec().read(replay.sketch).toBytes())
        ? whole.decode()
        : null;
  }
}
