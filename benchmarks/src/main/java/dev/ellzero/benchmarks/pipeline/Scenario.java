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
  AUDIT,
  PROTOBUF,
  MAIN,
  VARIANTS,
  TEXT,
  JSON,
  KEYS,
  KEYS_TEXT,
  MANY_KEYS,
  FEW_OPEN,
  TENFOLD,
  QUIET_KEYS,
  LATENCY;

  private static final String LARGER = "sketch-x10";

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Returns nobody for {@link #LATENCY}, which is not a race. Slower jobs get a share of the
   * records, so that no run takes minutes.
   */
  List<Contender> contenders(long records, String registry) {
    Workload usual = Workload.of(Encoding.AVRO, records, 1);
    Workload third = Workload.of(Encoding.AVRO, share(records, 3), 1);
    return switch (this) {
      case AUDIT ->
          join(
              on(
                  Messages.of(OrderFormat.AVRO, records, registry),
                  CEILING,
                  CONNECTOR,
                  SKETCH,
                  Job.SKETCH_COMPARE),
              on(Messages.of(OrderFormat.AVRO, share(records, 2), registry), HEAP),
              on(Messages.of(OrderFormat.AVRO, share(records, 20), registry), ROCKSDB));
      case PROTOBUF ->
          on(Messages.of(OrderFormat.PROTOBUF, records, registry), CEILING, CONNECTOR, SKETCH);
      case MAIN ->
          join(
              on(usual, CEILING, SKETCH),
              on(third, HEAP),
              on(Workload.of(Encoding.AVRO, share(records, 20), 1), ROCKSDB));
      case VARIANTS -> on(usual, CEILING, CONNECTOR, SKETCH_TOP, SKETCH_ROCKSDB);
      case TEXT -> on(Workload.of(Encoding.TEXT, records, 1), CEILING, SKETCH);
      case JSON -> on(Workload.of(Encoding.JSON, share(records, 2), 1), CEILING, SKETCH);
      case KEYS -> on(Workload.of(Encoding.AVRO, records, 1_000), CEILING, SKETCH);
      case KEYS_TEXT -> on(Workload.of(Encoding.TEXT, records, 1_000), CEILING, SKETCH);
      case MANY_KEYS -> on(Workload.of(Encoding.AVRO, records, 100_000), CEILING, SKETCH);
      case FEW_OPEN -> on(usual.withOpen(100), SKETCH, HEAP, COMBINER);
      case TENFOLD ->
          List.of(
              new Contender(
                  SKETCH.label(), SKETCH, Workload.of(Encoding.AVRO, records / 10, 1), true),
              new Contender(LARGER, SKETCH, usual, true));
      case QUIET_KEYS -> on(Workload.ofQuietKeys(100_000, 10), SKETCH);
      case LATENCY -> List.of();
    };
  }

  List<Ratio> ratios() {
    Ratio ceiling = speed(SKETCH, CEILING);
    Ratio state = new Ratio(Ratio.Figure.CHECKPOINT, HEAP.label(), SKETCH.label());
    return switch (this) {
      case AUDIT ->
          List.of(
              ceiling,
              speed(Job.SKETCH_COMPARE, CEILING),
              speed(SKETCH, CONNECTOR),
              speed(SKETCH, HEAP),
              speed(SKETCH, ROCKSDB),
              state);
      case PROTOBUF -> List.of(ceiling, speed(SKETCH, CONNECTOR));
      case MAIN -> List.of(ceiling, speed(SKETCH, HEAP), speed(SKETCH, ROCKSDB), state);
      case VARIANTS ->
          List.of(
              speed(SKETCH_TOP, CEILING),
              speed(SKETCH_ROCKSDB, CEILING),
              speed(CEILING, CONNECTOR));
      case TEXT, JSON, KEYS, KEYS_TEXT, MANY_KEYS -> List.of(ceiling);
      case FEW_OPEN -> List.of(speed(SKETCH, HEAP), speed(SKETCH, COMBINER));
      case TENFOLD ->
          Stream.of(Ratio.Figure.CHECKPOINT, Ratio.Figure.HEAP)
              .map(figure -> new Ratio(figure, LARGER, SKETCH.label()))
              .toList();
      case QUIET_KEYS, LATENCY -> List.of();
    };
  }

  static long share(long records, int parts) {
    return Math.max(1, records / parts / Pipeline.RECORDS_STEP) * Pipeline.RECORDS_STEP;
  }

  private static List<Contender> on(Load load, Job... jobs) {
    return Stream.of(jobs).map(job -> Contender.of(job, load)).toList();
  }

  @SafeVarargs
  @SuppressWarnings("varargs") // The array is only read.
  private static List<Contender> join(List<Contender>... groups) {
    return Stream.of(groups).flatMap(List::stream).toList();
  }

  private static Ratio speed(Job job, Job other) {
    return new Ratio(Ratio.Figure.SPEED, job.label(), other.label());
  }
}
