package dev.ellzero.cli.internal.experiment;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.ExpanderMatrix;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.Solution;
import dev.ellzero.sketch.Solver;
import dev.ellzero.sketch.Status;
import java.util.HashMap;
import java.util.Map;

/**
 * One decode.
 *
 * @param recovered whether it gave exactly the x that was drawn
 * @param seconds the time to decode, without making the problem
 */
record Trial(boolean recovered, double seconds, long iterations) {
  static Trial solve(Problem problem, Solver solver, ExpanderMatrix matrix, Signal signal) {
    Map<Integer, Long> x = problem.draw(signal);
    long[] y = Problem.measure(matrix, x);
    long start = System.nanoTime();
    Solution solution = solver.withSparsity(x.size()).solve(y);
    double seconds = (System.nanoTime() - start) / 1e9;
    Map<Integer, Long> found = new HashMap<>();
    if (solution instanceof Solution.Found fit) {
      fit.entries().forEach(entry -> found.put(entry.column(), entry.value().longValueExact()));
    }
    return new Trial(found.equals(x), seconds, solution.iterations());
  }

  /** Folds a signal into a sketch of scale 0 and decodes that. */
  static Trial sketch(Problem problem, SketchSpec spec, Signal signal) {
    Map<Integer, Long> x = problem.draw(signal);
    Sketch sketch = spec.newSketch();
    Id id = new Id();
    x.forEach((column, value) -> sketch.addUnits(id.setLong(column), value));
    long start = System.nanoTime();
    Decoded decoded = sketch.decode();
    double seconds = (System.nanoTime() - start) / 1e9;
    Map<Integer, Long> found = new HashMap<>();
    decoded.entries().forEach(e -> found.put(Integer.valueOf(e.id()), e.value().longValueExact()));
    return new Trial(decoded.status() == Status.EXACT && found.equals(x), seconds, 0);
  }
}
