package dev.ellzero.benchmarks.heavy;

import java.util.Map;

/** A way to find the entries of largest magnitude in a fixed amount of memory. */
sealed interface Finder permits SketchFinder, FrequentItemsFinder, CountMinFinder {
  String name();

  long bytes();

  void add(long id, long value);

  /** Returns estimates for the ids that may be among the heaviest. */
  Map<Long, Long> candidates();
}
