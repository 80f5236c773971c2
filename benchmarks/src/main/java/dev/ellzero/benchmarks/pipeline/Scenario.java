package dev.ellzero.benchmarks.pipeline;

import static dev.ellzero.benchmarks.pipeline.Job.CEILING;
import static dev.ellzero.benchmarks.pipeline.Job.COMBINER;
import static dev.ellzero.benchmarks.pipeline.Job.CONNECTOR;
import static dev.ellzero.benchmarks.pipeline.Job.HEAP;
import static dev.ellzero.benchmarks.pipeline.Job.ROCKSDB;
import static dev.ellzero.benchmarks.pipeline.Job.SKETCH;
import static dev.ellzero.benchmarks.pipeline.Job.SKETCH_ROCKSDB;
import static dev.ellzero.benchmarks.pipeline.Job.SKETCH_TOP;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Contenders that take turns, and the ratios that are wanted of them. */
enum Scenario {
  MAIN,
  VARIANTS,
  KEYS,
  MANY_KEYS,
  TEXT,
  JSON,
  FEW_OPEN,
  TENFOLD,
  QUIET_KEYS,
  LATENCY;

  private static final String LARGER = "sketch-x10";

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns nobody for {@link #LATENCY}, which is not a race. */
  List<Contender> contenders(long records) {
    Workload usual = Workload.of(Encoding.AVRO, records, 1);
    return switch (this) {
      case MAIN -> on(usual, CEILING, SKETCH, HEAP, ROCKSDB);
      case VARIANTS -> on(usual, CEILING, CONNECTOR, SKETCH, SKETCH_TOP, SKETCH_ROCKSDB, COMBINER);
      case KEYS -> on(Workload.of(Encoding.AVRO, records, 1_000), CEILING, SKETCH);
      case MANY_KEYS -> on(Workload.of(Encoding.AVRO, records, 100_000), CEILING, SKETCH);
      case TEXT -> on(Workload.of(Encoding.TEXT, records, 1), CEILING, SKETCH);
      case JSON -> on(Workload.of(Encoding.JSON, records, 1), CEILING, SKETCH);
      case FEW_OPEN -> on(usual.withOpen(100), SKETCH, HEAP, COMBINER);
      case TENFOLD ->
          List.of(
              new Contender(SKETCH.label(), SKETCH, usual, true),
              new Contender(LARGER, SKETCH, Workload.of(Encoding.AVRO, 10 * records, 1), true));
      case QUIET_KEYS -> on(Workload.ofQuietKeys(100_000, 10), SKETCH);
      case LATENCY -> List.of();
    };
  }

  List<Ratio> ratios() {
    return switch (this) {
      case MAIN ->
          List.of(
              speed(SKETCH, CEILING, 0.85),
              speed(SKETCH, HEAP, 2.5),
              speed(SKETCH, ROCKSDB, 7),
              new Ratio(Ratio.Figure.CHECKPOINT, HEAP.label(), SKETCH.label(), 500, Ratio.ANY));
      case VARIANTS ->
          List.of(
              speed(SKETCH, CEILING, 0.85),
              speed(SKETCH_TOP, CEILING, 0.7),
              speed(SKETCH_ROCKSDB, SKETCH, 0.9),
              speed(SKETCH, COMBINER, 0),
              speed(CEILING, CONNECTOR, 0));
      case KEYS -> List.of(speed(SKETCH, CEILING, 0.85));
      case MANY_KEYS -> List.of(speed(SKETCH, CEILING, 0));
      case TEXT, JSON -> List.of(speed(SKETCH, CEILING, 0.75));
      case FEW_OPEN ->
          List.of(
              speed(SKETCH, HEAP, 0),
              speed(SKETCH, COMBINER, 0),
              new Ratio(Ratio.Figure.CHECKPOINT, HEAP.label(), SKETCH.label(), 0, Ratio.ANY));
      case TENFOLD ->
          List.of(
              growth(Ratio.Figure.TIME, 11),
              growth(Ratio.Figure.CHECKPOINT, 1),
              growth(Ratio.Figure.HEAP, 1));
      case QUIET_KEYS, LATENCY -> List.of();
    };
  }

  private static List<Contender> on(Workload workload, Job... jobs) {
    return Stream.of(jobs).map(job -> Contender.of(job, workload)).toList();
  }

  private static Ratio speed(Job job, Job other, double least) {
    return new Ratio(Ratio.Figure.SPEED, job.label(), other.label(), least, Ratio.ANY);
  }

  private static Ratio growth(Ratio.Figure figure, double most) {
    return new Ratio(figure, LARGER, SKETCH.label(), 0, most);
  }
}
