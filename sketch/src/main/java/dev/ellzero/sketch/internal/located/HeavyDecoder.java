package dev.ellzero.sketch.internal.located;

import static dev.ellzero.sketch.internal.UnitRange.MAX_UNITS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.DIGIT_COUNTERS;
import static dev.ellzero.sketch.internal.located.HeavyBlock.ROWS;

import dev.ellzero.sketch.internal.UnitRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds the heaviest entries: reads the id that dominates each bucket, subtracts it, refits every
 * value, and repeats on what that uncovers.
 */
final class HeavyDecoder {
  private static final int MAX_ROUNDS = 60;
  private static final int FINAL_REFITS = 3;
  // An error bound is this many standard errors.
  private static final double CONFIDENCE = 5;
  // A counter that is this many deviations off a fit counts half as much.
  private static final double OUTLIER = 1.5;

  /** An id found in the block, and what has been subtracted for it. */
  private static final class Candidate {
    final long[] id;
    final long hash;
    final int tag;
    final byte[] code;
    long units;

    Candidate(HeavyBlock block, long[] id) {
      this.id = id;
      hash = block.geometry.hash(id, 0);
      tag = block.tag(hash);
      code = block.code(id, tag);
    }
  }

  private final HeavyBlock residual;
  private final Geometry geometry;
  private final Entries exact;
  private final BucketReader reader;
  private final List<Candidate> candidates = new ArrayList<>();
  private final double[] noise;
  private final long[] samples;
  // As many counters as the narrowest bucket has.
  private final double[] noiseSample = new double[192];

  /** Prepares to decode a block, given the entries that peeling has already found exactly. */
  HeavyDecoder(HeavyBlock block, Entries exact) {
    this.exact = exact;
    residual = block.copy();
    geometry = block.geometry;
    noise = new double[ROWS * block.rowBuckets];
    reader = new BucketReader(residual, noise);
    samples = new long[ROWS * block.digits];
  }

  Recovery run(long support) {
    double typical = Math.sqrt(energy() / (double) support);
    Set<Long> exactHashes = new HashSet<>();
    for (int i = 0; i < exact.size(); i++) {
      long[] id = exact.id(i);
      long hash = geometry.hash(id, 0);
      exactHashes.add(hash);
      residual.add(id, 0, hash, -exact.units(i));
    }
    Set<Long> seen = new HashSet<>();
    int rounds = 0;
    do {
      refit();
    } while (search(seen) && ++rounds < MAX_ROUNDS);
    for (int i = 0; i < FINAL_REFITS; i++) {
      refit();
    }
    Entries all = new Entries(geometry.words, exact.size() + candidates.size());
    for (int i = 0; i < exact.size(); i++) {
      all.add(exact.id(i), 0, exact.units(i));
    }
    for (Candidate candidate : candidates) {
      long error = error(candidate);
      // An id that peeling found is left in the block only if its sum wrapped in the cells.
      if (!UnitRange.contains(candidate.units) || exactHashes.contains(candidate.hash)) {
        return new Recovery.Inconsistent(support);
      }
      all.addEstimate(candidate.id, candidate.units, error);
    }
    return HeavySelection.select(all, geometry.top, levels(), typical, support);
  }

  /** Reads every bucket once, and returns whether any gave a new id. */
  private boolean search(Set<Long> seen) {
    int before = candidates.size();
    for (int bucket = 0; bucket < noise.length; bucket++) {
      while (candidates.size() < 4 * noise.length) {
        long[] id = reader.read(bucket);
        if (id == null || !seen.add(geometry.hash(id, 0))) {
          break;
        }
        Candidate candidate = new Candidate(residual, id);
        candidates.add(candidate);
        sample(candidate);
        Arrays.sort(samples);
        adjust(candidate, samples[samples.length / 2]);
      }
    }
    return candidates.size() > before;
  }

  /** Moves each value to a mean of its counters that discounts noisy buckets and outliers. */
  private void refit() {
    Arrays.setAll(noise, this::measureNoise);
    for (Candidate candidate : candidates) {
      sample(candidate);
      double shift = 0;
      for (int pass = 0; pass < 3; pass++) {
        double sum = 0;
        double weights = 0;
        for (int row = 0; row < ROWS; row++) {
          double width = OUTLIER * noise[residual.bucket(candidate.tag, row)] + 0.1;
          for (int i = row * residual.digits; i < (row + 1) * residual.digits; i++) {
            double miss = (double) samples[i] - shift;
            double weight = 1 / (width * width + miss * miss);
            sum += weight * miss;
            weights += weight;
          }
        }
        shift += sum / weights;
      }
      adjust(candidate, Math.round(shift));
    }
  }

  private long error(Candidate candidate) {
    double information = 0;
    for (int row = 0; row < ROWS; row++) {
      double deviation = noise[residual.bucket(candidate.tag, row)];
      information += residual.digits / (deviation * deviation);
    }
    return (long) Math.min((double) MAX_UNITS, Math.ceil(CONFIDENCE / Math.sqrt(information)));
  }

  /** Loads what is left in a candidate's counters, each with the sign that its code gives. */
  private void sample(Candidate candidate) {
    int next = 0;
    for (int row = 0; row < ROWS; row++) {
      int bucket = residual.bucket(candidate.tag, row);
      for (int digit = 0; digit < residual.digits; digit++) {
        samples[next++] = residual.reading(bucket, digit, candidate.code[digit]);
      }
    }
  }

  private void adjust(Candidate candidate, long units) {
    candidate.units += units;
    residual.add(candidate.id, 0, candidate.hash, -units);
  }

  /** Estimates the sum of the squares of the entries in the block. */
  private double energy() {
    double sum = 0;
    for (long counter : residual.counters) {
      sum += (double) counter * (double) counter;
    }
    return sum / samples.length;
  }

  private double[][] levels() {
    double[][] levels = new double[ROWS][residual.rowBuckets];
    for (int bucket = 0; bucket < noise.length; bucket++) {
      levels[bucket / residual.rowBuckets][bucket % residual.rowBuckets] = level(bucket);
    }
    return levels;
  }

  /** Returns the median of the digits' largest counters. No id in the bucket is much larger. */
  private double level(int bucket) {
    double[] peaks = new double[residual.digits];
    for (int i = 0; i < residual.digits * DIGIT_COUNTERS; i++) {
      double magnitude = Math.abs((double) residual.counters[residual.start(bucket) + i]);
      peaks[i / DIGIT_COUNTERS] = Math.max(peaks[i / DIGIT_COUNTERS], magnitude);
    }
    Arrays.sort(peaks);
    return peaks[peaks.length / 2];
  }

  /** Returns the deviation of a typical counter, which a few large entries do not inflate. */
  private double measureNoise(int bucket) {
    for (int i = 0; i < noiseSample.length; i++) {
      noiseSample[i] = Math.abs((double) residual.counters[residual.start(bucket) + i]);
    }
    Arrays.sort(noiseSample);
    // 68% of a normal sample is within one deviation.
    return noiseSample[(int) (0.68 * noiseSample.length)];
  }
}
