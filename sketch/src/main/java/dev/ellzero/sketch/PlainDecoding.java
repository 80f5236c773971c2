package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.UnitRange;
import dev.ellzero.sketch.internal.greedy.Estimate;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One decode of a plain sketch: runs the decoder, then decides what its answer may claim. */
final class PlainDecoding {
  private static final String WRONG_FIT =
      "the entries that fit the rows fail the checksum: a sum left the value range, or the matrix"
          + " cannot tell some ids apart; use a lower scale, or more rows";

  private final PlainSketch sketch;
  private final PlainSpec spec;
  private final long support;

  private record Sum(int id, long units) {}

  PlainDecoding(PlainSketch sketch) {
    this.sketch = sketch;
    spec = sketch.spec();
    support = spec.measurements().estimateSupport(sketch.cells());
  }

  Decoded run() {
    // Under a tolerance the estimate also counts ids that are too small to hinder the decode.
    if (spec.tolerance() == 0 && support > 2L * spec.rows()) {
      return unfinished("there are more non-zero ids than rows");
    }
    Estimate estimate =
        new Estimate(spec.matrix(), sketch.cells().slice(0, spec.rows()), spec.tolerance());
    int threads = Runtime.getRuntime().availableProcessors();
    spec.decoder().run(estimate, spec.degree(), spec.capacity(), threads, true);
    if (estimate.unexplained() > 0) {
      return unfinished(
          "%s stopped with %s of %s rows unexplained"
              .formatted(spec.decoder(), estimate.unexplained(), spec.rows()));
    }
    List<Sum> sums = new ArrayList<>();
    estimate
        .x()
        .forEach((id, value) -> sums.add(new Sum(id, spec.measurements().unscale(id, value))));
    return verify(sums);
  }

  private Decoded verify(List<Sum> sums) {
    PlainSketch rest = sketch.copy();
    for (Sum sum : sums) {
      if (!UnitRange.contains(sum.units())) {
        return failed("a sum left the value range, or is wrong; use a lower scale, or more rows");
      }
      rest.fold(sum.id(), -sum.units());
    }
    if (rest.checksum().isZero()) {
      return new Decoded(Status.EXACT, entries(sums, 0, null), sums.size(), null, null, null);
    }
    long bound = spec.measurements().bound(rest.cells());
    // The witnesses overflow when the rows do, but the wider checksum does not. So a checksum much
    // larger than the witnesses' bound shows an overflow.
    if (spec.tolerance() == 0 || Math.abs((double) rest.checksum().high()) > 8.0 * bound + 8) {
      return failed(WRONG_FIT);
    }
    BigDecimal error = FixedPoint.decimal(bound, spec.scale());
    return new Decoded(
        Status.APPROXIMATE,
        entries(sums, bound, error),
        support,
        null,
        // An id that was decoded but left out may be larger than its value by the bound.
        error.add(FixedPoint.decimal(largestLeftOut(sums, bound), spec.scale())),
        "the entries explain the rows only within the tolerance");
  }

  private static long largestLeftOut(List<Sum> sums, long bound) {
    return sums.stream()
        .mapToLong(sum -> Math.abs(sum.units()))
        .filter(size -> size <= bound)
        .max()
        .orElse(0);
  }

  /** Lists the sums above the bound: those of the ids that cannot be zero. */
  private List<Entry> entries(List<Sum> sums, long bound, @Nullable BigDecimal error) {
    return sums.stream()
        .filter(sum -> Math.abs(sum.units()) > bound)
        .sorted(Comparator.comparingLong((Sum s) -> -Math.abs(s.units())).thenComparingInt(Sum::id))
        .map(
            sum ->
                new Entry(
                    Integer.toString(sum.id()),
                    FixedPoint.decimal(sum.units(), spec.scale()),
                    error,
                    false))
        .toList();
  }

  private Decoded unfinished(String why) {
    // The estimate may be a third too low.
    long capacity = Math.min(spec.idRange(), support + (support + 1) / 2);
    if (capacity <= spec.capacity()) {
      return failed(why + "; use more rows, or another decoder or seed");
    }
    String reason =
        "%s; about %s ids are not zero, so use capacity %s, with rows to match"
            .formatted(why, support, capacity);
    return new Decoded(Status.PARTIAL, List.of(), support, capacity, null, reason);
  }

  private Decoded failed(String reason) {
    return new Decoded(Status.FAILED, List.of(), support, null, null, reason);
  }
}
