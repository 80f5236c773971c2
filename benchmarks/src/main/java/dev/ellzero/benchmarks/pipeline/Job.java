package dev.ellzero.benchmarks.pipeline;

import java.util.List;
import java.util.Locale;

/** What is done with a topic. All read it with the same consumer settings. */
enum Job {
  /** Reads with the shipped job's source, decodes and discards. */
  CEILING,
  /**
   * The same with the connector's own source, and in an audit a decoder written for its schema, to
   * show that the ceiling is not a low one.
   */
  CONNECTOR,
  /** The shipped job. */
  SKETCH,
  /** The shipped job, keeping the heaviest entries too. */
  SKETCH_TOP,
  /** The shipped job, comparing whole payloads too. */
  SKETCH_COMPARE,
  /** The shipped job with its state in RocksDB. */
  SKETCH_ROCKSDB,
  /** An exact sum for each id, in keyed state on the heap, cleared at zero. */
  HEAP,
  /** The same in RocksDB. */
  ROCKSDB,
  /** The heap job behind a hash map that sums before the shuffle. */
  COMBINER;

  boolean isShipped() {
    return this == SKETCH || this == SKETCH_COMPARE || this == SKETCH_TOP || this == SKETCH_ROCKSDB;
  }

  /** Returns what it adds to the options of {@code ellzero run}. */
  List<String> options() {
    return switch (this) {
      case SKETCH_COMPARE -> List.of("--compare", "kafka:value");
      case SKETCH_TOP -> List.of("--top", "100");
      case SKETCH_ROCKSDB -> List.of("--flink", "state.backend.type=rocksdb");
      default -> List.of();
    };
  }

  /**
   * Returns the options of its JVM. The heap is fixed and touched, so that no run pays for the
   * kernel's first mapping of it. The exact jobs are faster with the parallel collector.
   */
  List<String> java() {
    String heap = this == HEAP || this == COMBINER ? "4g" : "1g";
    boolean exact = this == HEAP || this == COMBINER || this == ROCKSDB;
    String collector = exact ? "-XX:+UseParallelGC" : "-XX:+UseG1GC";
    return List.of("-Xms" + heap, "-Xmx" + heap, "-XX:+AlwaysPreTouch", collector);
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
