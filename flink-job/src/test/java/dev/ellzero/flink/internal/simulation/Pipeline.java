package dev.ellzero.flink.internal.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.flink.internal.simulation.Scenario.Trouble;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;

/**
 * The user's side: a producer, a mirror that loses and repeats a few messages, and their topics.
 */
final class Pipeline {
  /** One record as it was meant, whatever became of it. */
  static final class Written {
    int source;
    int partition;
    long offset;
    String key;
    long id;
    long value;
    long time;
    long writtenAt = Long.MAX_VALUE;
    boolean trimmed;

    /** Its bytes tell nothing. */
    boolean garbled;

    /** Its value cannot be read. */
    boolean bad;

    String place() {
      return Scenario.SOURCES.get(source).name() + "/" + partition + "/" + offset;
    }
  }

  private record Pending(long due, Written record) {}

  final List<Written> records = new ArrayList<>();
  final List<List<List<ConsumerRecord<byte[], byte[]>>>> logs =
      List.of(new ArrayList<>(), new ArrayList<>());

  /** For each source and partition, its first offset; null for one that was added later. */
  final List<Map<Integer, Long>> logStarts = List.of(new HashMap<>(), new HashMap<>());

  private final Scenario scenario;
  private final Random random;
  private final List<Deque<Pending>> queues = List.of(new ArrayDeque<>(), new ArrayDeque<>());
  private final long mirrorDelay;
  private long producerResumes;
  private long mirrorResumes;
  private long nextId;

  Pipeline(Scenario scenario, Random random) {
    this.scenario = scenario;
    this.random = random;
    mirrorDelay = random.nextInt(2_500);
    for (int source = 0; source < 2; source++) {
      for (int partition = random.nextInt(3); partition >= 0; partition--) {
        logs.get(source).add(new ArrayList<>());
        logStarts.get(source).put(partition, 0L);
      }
    }
  }

  /** Makes a few messages, if {@code producing}, and writes those that are due. */
  void step(long now, boolean producing) {
    if (producing) {
      disturb(now);
      for (int count = random.nextInt(3); count > 0; count--) {
        produce(now);
      }
    }
    for (int source = 0; source < 2; source++) {
      Deque<Pending> queue = queues.get(source);
      while (!queue.isEmpty()
          && queue.peek().due() <= now
          && (source == 0 || now >= mirrorResumes)) {
        write(queue.remove().record(), now);
      }
    }
  }

  private void disturb(long now) {
    if (happens(Trouble.SILENCES, 300) && now > producerResumes + 4 * Scenario.IDLE_AFTER) {
      producerResumes = now + 3 * Scenario.IDLE_AFTER + random.nextInt(10_000);
    }
    if (happens(Trouble.MIRROR_OUTAGES, 300)) {
      mirrorResumes = now + 10_000 + random.nextInt(20_000);
    }
    if (happens(Trouble.ADDED_PARTITIONS, 300)) {
      logs.get(random.nextInt(2)).add(new ArrayList<>());
    }
  }

  private void produce(long now) {
    String key = scenario.keyed ? "k" + (int) Math.sqrt(random.nextInt(16)) : null;
    long id = nextId++;
    long value = 1 + random.nextInt(9);
    long time = now - random.nextInt((int) Scenario.OUT_OF_ORDER / 2);
    if (happens(Trouble.LATE_RECORDS, 60)) {
      time -= random.nextInt(30_000);
    } else if (happens(Trouble.RECORDS_AHEAD, 150)) {
      time += random.nextInt(30_000);
    }
    int fate = random.nextInt(25);
    for (int copy = 0; copy <= (fate == 0 ? 0 : fate == 1 ? 2 : 1); copy++) {
      Written record = new Written();
      record.source = Math.min(copy, 1);
      record.key = key;
      record.id = id;
      record.value = value;
      record.time = time;
      record.garbled = happens(Trouble.BAD_RECORDS, 400);
      record.bad = happens(Trouble.BAD_RECORDS, 400);
      records.add(record);
      long due = Math.max(now, producerResumes) + record.source * mirrorDelay;
      queues.get(record.source).add(new Pending(due, record));
    }
  }

  private void write(Written record, long now) {
    record.partition = random.nextInt(logs.get(record.source).size());
    List<ConsumerRecord<byte[], byte[]>> log = logs.get(record.source).get(record.partition);
    record.offset = log.size();
    record.writtenAt = now;
    String json =
        String.format(
            "{\"id\":%d,\"v\":%s,\"k\":\"%s\",\"t\":%d}",
            record.id, record.bad ? "\"many\"" : record.value, record.key, record.time);
    log.add(
        new ConsumerRecord<>(
            scenario.plan.sources().get(record.source).topic(),
            record.partition,
            record.offset,
            scenario.timeInField ? now : record.time,
            TimestampType.CREATE_TIME,
            0,
            0,
            null,
            (record.garbled ? "noise" : json).getBytes(UTF_8),
            new RecordHeaders(),
            Optional.empty()));
  }

  /** Deletes the first records of some partitions, as retention does before a job starts. */
  void trim() {
    for (int source = 0; source < 2; source++) {
      List<List<ConsumerRecord<byte[], byte[]>>> log = logs.get(source);
      logStarts
          .get(source)
          .replaceAll(
              (p, start) -> random.nextBoolean() ? 0L : random.nextInt(log.get(p).size() + 1));
    }
    for (Written record : records) {
      record.trimmed =
          record.writtenAt != Long.MAX_VALUE
              && record.offset < logStarts.get(record.source).getOrDefault(record.partition, 0L);
    }
  }

  private boolean happens(Trouble trouble, int oneIn) {
    return scenario.has(trouble) && random.nextInt(oneIn) == 0;
  }
}
