package dev.ellzero.benchmarks.sql;

import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.flink.types.Row;
import org.apache.flink.types.RowKind;

/**
 * Keeps enough of a query's changelog to check its final table, at little cost for each row: the
 * last sketch of each group, or checksums of rows of two numbers.
 */
final class Output {
  private final Map<Object, byte[]> sketches = new ConcurrentHashMap<>();
  private final LongAdder firsts = new LongAdder();
  private final LongAdder seconds = new LongAdder();
  private final LongAdder hashes = new LongAdder();

  void add(Row row) {
    long sign = row.getKind() == RowKind.INSERT || row.getKind() == RowKind.UPDATE_AFTER ? 1 : -1;
    if (row.getField(1) instanceof byte[] sketch) {
      sketches.put(row.getFieldAs(0), sketch);
      return;
    }
    long first = row.<Long>getFieldAs(0);
    long second = row.<Long>getFieldAs(1);
    firsts.add(sign * first);
    seconds.add(sign * second);
    hashes.add(sign * hash(first, second));
  }

  boolean isRight(Query query, Input input) {
    Map<Long, Long> planted = input.planted();
    return switch (query) {
      case COUNT -> firsts.sum() == input.rows() && seconds.sum() == Input.LEFT;
      case EXACT ->
          hashes.sum()
              == planted.entrySet().stream().mapToLong(e -> hash(e.getKey(), e.getValue())).sum();
      case SKETCH -> sketchesHold(planted);
    };
  }

  private boolean sketchesHold(Map<Long, Long> planted) {
    Map<Long, Long> found = new HashMap<>();
    for (byte[] sketch : sketches.values()) {
      Decoded decoded = Sketch.fromBytes(sketch).decode();
      if (decoded.status() != Status.EXACT) {
        return false;
      }
      decoded
          .entries()
          .forEach(e -> found.merge(Long.parseLong(e.id()), e.value().longValueExact(), Long::sum));
    }
    return found.equals(planted);
  }

  private static long hash(long id, long sum) {
    long mixed = (id + sum) * 0xBF58476D1CE4E5B9L;
    return (mixed ^ (mixed >>> 31)) * (2 * sum + 1);
  }
}
