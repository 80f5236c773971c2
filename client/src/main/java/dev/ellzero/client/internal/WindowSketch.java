package dev.ellzero.client.internal;

import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.LocatedSketch;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.Sender;
import dev.ellzero.sketch.internal.sender.SketchBody;
import dev.ellzero.sketch.internal.sender.Stamp;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What an interceptor holds unsent of one origin topic and window. */
final class WindowSketch {
  private static final int OBJECT_BYTES = 1024;
  private static final int PRODUCER_BYTES = 128;

  /** So many of the longest names fit in one sketch record. */
  private static final int PRODUCERS_PER_RECORD = 1000;

  private static final long ONE = FixedPoint.units(1, LocatedSpec.DEFAULT_SCALE);

  final String topic;
  final long start;
  final OffsetRanges acknowledged = new OffsetRanges();

  /** Its share of the memory that the table has accounted for. */
  long chargedBytes;

  private final LocatedSketch sketch;
  private final Map<Problem, Long> problems = new EnumMap<>(Problem.class);
  private final Map<Long, SketchBody.Producer> producers = new HashMap<>();
  private long lastProducer;
  private long producerBytes;
  private long updates;
  private boolean mirrored;

  WindowSketch(String topic, long start, LocatedSpec spec) {
    this.topic = topic;
    this.start = start;
    sketch = spec.newSketch();
  }

  void add(Id id) {
    sketch.addUnits(id, ONE);
    updates++;
  }

  void count(Problem problem) {
    problems.merge(problem, 1L, Long::sum);
  }

  /** Notes the producer of a consumed message, and whether a mirror has renamed its topic. */
  void addOrigin(Stamp stamp, String consumedTopic) {
    mirrored |= !topic.equals(consumedTopic);
    long instance = stamp.instance();
    if ((instance != lastProducer || producers.isEmpty()) && !producers.containsKey(instance)) {
      String name = stamp.sender();
      producers.put(instance, new SketchBody.Producer(instance, name));
      producerBytes += PRODUCER_BYTES + name.length();
    }
    lastProducer = instance;
  }

  long heapBytes() {
    return OBJECT_BYTES + sketch.heapBytes() + acknowledged.heapBytes() + producerBytes;
  }

  /** Returns the sketch, after empty ones for the producers that its record has no room for. */
  List<SketchBody> bodies(Sender sender) {
    List<SketchBody> bodies = new ArrayList<>();
    List<SketchBody.Producer> names = List.copyOf(producers.values());
    while (names.size() > PRODUCERS_PER_RECORD) {
      bodies.add(
          body(sketch.spec().newSketch(), 0, names.subList(0, PRODUCERS_PER_RECORD), List.of()));
      names = names.subList(PRODUCERS_PER_RECORD, names.size());
    }
    List<Caveat> caveats = new ArrayList<>();
    problems.forEach((problem, count) -> caveats.add(problem.caveat(sender, count)));
    bodies.add(body(sketch, updates, names, caveats));
    return bodies;
  }

  private SketchBody body(
      LocatedSketch counters, long count, List<SketchBody.Producer> names, List<Caveat> caveats) {
    return new SketchBody(
        topic,
        start,
        count,
        BigDecimal.valueOf(count),
        counters,
        acknowledged.toList(),
        names,
        mirrored,
        caveats);
  }
}
