package dev.ellzero.benchmarks.pipeline;

import java.util.List;
import java.util.Locale;

/** What is done with a topic. All read it with the same consumer settings and parser. */
enum Job {
  /** Reads with the shipped job's source, decodes and discards. */
  CEILING,
  /** The same with the connector's own source, to show that the ceiling is not a low one. */
  CONNECTOR,
  /** The shipped job. */
  SKETCH,
  /** The shipped job, keeping the heaviest entries too. */
  SKETCH_TOP,
  /** The shipped job with its state in RocksDB. */
  SKETCH_ROCKSDB,
  /** An exact sum for each id, in keyed state on the heap, cleared at zero. */
  HEAP,
  /** The same in RocksDB. */
  ROCKSDB,
  /** The heap job behind a hash map that sums before the shuffle. */
  COMBINER;

  boolean isShipped() {
    return this == SKETCH || this == SKETCH_TOP || this == SKETCH_ROCKSDB;
  }

  /** Returns what it adds to the options of {@code ellzero run}. */
  List<String> options() {
    return switch (this) {
      case SKETCH_TOP -> List.of("--top", "100");
      case SKETCH_ROCKSDB -> List.of("--flink", "state.backend.type=rocksdb");
      default -> List.of();
    };
  }

  /** Returns the size of its JVM's heap. */
  String heap() {
    return this == HEAP || this == COMBINER ? "4g" : "1g";
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
