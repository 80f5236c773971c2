package dev.ellzero.benchmarks.pipeline;

import it.unimi.dsi.fastutil.HashCommon;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * Messages on one topic, and a copy on another that lacks some and has others twice. Whole windows
 * are followed by a tail without faults, which closes the last of them.
 *
 * @param windows how many windows of a minute there are before the tail
 * @param rate messages in a second of event time
 * @param registry the URL of the {@link SchemaServer}
 */
record Messages(OrderFormat format, int windows, int rate, String registry) implements Load {
  static final long WINDOW_MILLIS = 60_000;
  static final List<String> SIDES = List.of("sent", "received");

  private static final long START = Instant.parse("2026-01-05T10:00:00Z").toEpochMilli();
  private static final int USUAL_WINDOWS = 10;
  private static final int TAIL_SECONDS = 10;
  private static final int FAULTS_A_WINDOW = 99;

  /** Takes the records of one topic. */
  @FunctionalInterface
  interface Receiver {
    void record(int partition, long time, byte[] value);
  }

  /** Returns about so many records on both topics together. */
  static Messages of(OrderFormat format, long records, String registry) {
    return new Messages(
        format, USUAL_WINDOWS, (int) (records / 2 / (60 * USUAL_WINDOWS)), registry);
  }

  String topic(String side) {
    return format + "-" + windows + "-" + rate + "-" + side;
  }

  @Override
  public long records() {
    return recordsInWindows() + 2L * TAIL_SECONDS * rate;
  }

  long recordsInWindows() {
    return 2 * inWindows() - planted().byName().values().stream().mapToLong(sum -> sum).sum();
  }

  @Override
  public List<String> options() {
    return List.of(
        "--plus",
        "kafka:" + topic(SIDES.get(0)),
        "--minus",
        "kafka:" + topic(SIDES.get(1)),
        "--registry",
        registry,
        "--id",
        OrderFormat.ID,
        "--time",
        OrderFormat.TIME,
        "--window",
        "1m");
  }

  @Override
  public Answer.Sums planted() {
    Map<String, Long> sums = new HashMap<>();
    for (long message = 0; message < inWindows(); message += spacing()) {
      sums.put(id(message), 1L - copies(message));
    }
    return new Answer.Sums(sums);
  }

  void send(String side, Receiver receiver) throws IOException {
    OrderFormat.Encoder encoder = new OrderFormat.Encoder(format);
    for (long message = 0; message < inWindows() + (long) TAIL_SECONDS * rate; message++) {
      long time = START + message * 1_000 / rate;
      byte[] value = encoder.encode(id(message), time, HashCommon.murmurHash3(~message) >>> 1);
      for (int copy = side.equals(SIDES.get(0)) ? 1 : copies(message); copy > 0; copy--) {
        receiver.record((int) (message % Workload.PARTITIONS), time, value);
      }
    }
  }

  /** Of three faults, two are losses and one is a duplicate. */
  private int copies(long message) {
    if (message % spacing() != 0 || message >= inWindows()) {
      return 1;
    }
    return message / spacing() % 3 == 0 ? 2 : 0;
  }

  /** Odd, so that the faults fall in both partitions. */
  private long spacing() {
    return (60L * rate / FAULTS_A_WINDOW) | 1;
  }

  private long inWindows() {
    return 60L * rate * windows;
  }

  private static String id(long message) {
    return new UUID(HashCommon.murmurHash3(message + 1), HashCommon.mix(message + 1)).toString();
  }
}
