package dev.ellzero.benchmarks.pipeline;

import static dev.ellzero.benchmarks.harness.Statistics.median;

import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.formats.internal.options.Values;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.FutureTask;
import java.util.function.ToDoubleFunction;

/** The runs of {@link Clients}, on one broker. */
record ClientSuite(Size size, String brokers, Feeder feeder, Path scratch) {
  private static final int PACE = 100_000;
  private static final int PACED_BYTES = 100;
  private static final long LONGEST_RUN_MILLIS = Duration.ofMinutes(10).toMillis();

  /** How much work a run of the whole suite does. */
  record Size(
      int smallRecords,
      int largeRecords,
      int pacedSeconds,
      int ceilingRecords,
      int windows,
      int warmUpSeconds,
      int rounds) {
    static final Size FULL = new Size(2_000_000, 400_000, 60, 10_000_000, 200, 12, 3);
    static final Size QUICK = new Size(500_000, 100_000, 3, 1_000_000, 20, 0, 1);
  }

  /** A ratio, and the two figures of which it is made. */
  record Row(String measure, String with, String against, double ratio, String target) {
    String markdown() {
      String number = format(ratio < 0.1 ? "%.4f" : "%.2f", ratio);
      return "| " + String.join(" | ", measure, with, against, number, target) + " |";
    }
  }

  List<Row> run() throws Exception {
    List<Row> rows = new ArrayList<>();
    SketchFeeder sketches = new SketchFeeder(size.windows);
    Workload records = Workload.of(Encoding.AVRO, size.ceilingRecords, 1);
    try (Cleanup cleanup = new Cleanup()) {
      Map<ClientTurns.Mode, Jvm> jvms = new EnumMap<>(ClientTurns.Mode.class);
      for (ClientTurns.Mode mode : ClientTurns.Mode.values()) {
        jvms.put(mode, start(cleanup, ClientTurns.class));
      }
      Jvm audited = Objects.requireNonNull(jvms.get(ClientTurns.Mode.AUDITED));
      rows.addAll(overhead(jvms, size.smallRecords, 100, "0.8"));
      rows.addAll(overhead(jvms, size.largeRecords, 1000, "0.95"));
      // The paced run counts bytes and leaves most of the processor free.
      FutureTask<List<Row>> traffic = new FutureTask<>(() -> traffic(audited));
      new Thread(traffic).start();
      sketches.fill(feeder);
      feeder.fill(records, System.err);
      rows.addAll(traffic.get());
    }
    rows.add(job(sketches.workload(), records));
    return rows;
  }

  private Jvm start(Cleanup cleanup, Class<?> main) throws Exception {
    return cleanup.start(() -> new Jvm(Job.SKETCH.java(), main, List.of(), scratch));
  }

  private List<Row> overhead(Map<ClientTurns.Mode, Jvm> jvms, int records, int bytes, String target)
      throws Exception {
    Map<ClientTurns.Mode, List<ClientTurns.Times>> runs = new EnumMap<>(ClientTurns.Mode.class);
    for (int round = 0; round <= size.rounds; round++) {
      for (Map.Entry<ClientTurns.Mode, Jvm> jvm : jvms.entrySet()) {
        String name = Values.spelling(jvm.getKey()) + "-" + bytes + "-bytes-round-" + round;
        ClientTurns.Turn turn =
            new ClientTurns.Turn(brokers, name, jvm.getKey(), records, bytes, 0);
        ClientTurns.Times times = take(jvm.getValue(), turn);
        if (turn.audited()) {
          SketchTraffic.check(turn);
        }
        // Round 0 is the warm-up.
        if (round > 0) {
          runs.computeIfAbsent(jvm.getKey(), mode -> new ArrayList<>()).add(times);
        }
      }
    }
    Map<String, ToDoubleFunction<ClientTurns.Times>> rates = new LinkedHashMap<>();
    rates.put("producer", times -> records / times.producerSeconds());
    rates.put("consumer", times -> records / times.consumerSeconds());
    List<Row> rows = new ArrayList<>();
    rates.forEach(
        (client, rate) -> {
          ToDoubleFunction<ClientTurns.Mode> median =
              mode -> median(runs.getOrDefault(mode, List.of()), rate);
          String name = format("%s, records of %,d bytes", client, bytes);
          double plain = median.applyAsDouble(ClientTurns.Mode.PLAIN);
          rows.add(speed(name, median.applyAsDouble(ClientTurns.Mode.AUDITED), plain, target));
          rows.add(
              speed(
                  "the same with only a header",
                  median.applyAsDouble(ClientTurns.Mode.HEADER),
                  plain,
                  ""));
        });
    return rows;
  }

  private ClientTurns.Times take(Jvm jvm, ClientTurns.Turn turn) throws Exception {
    feeder.create(turn.topic());
    if (turn.audited()) {
      feeder.create(turn.sent());
      feeder.create(turn.received());
    }
    ClientTurns.Times times = jvm.take(turn);
    feeder.delete(turn.topic());
    System.err.println(
        format(
            "%s: producer %.2f s, consumer %.2f s",
            turn.topic(), times.producerSeconds(), times.consumerSeconds()));
    return times;
  }

  private List<Row> traffic(Jvm audited) throws Exception {
    int records = PACE * size.pacedSeconds;
    ClientTurns.Turn turn =
        new ClientTurns.Turn(
            brokers, "paced", ClientTurns.Mode.AUDITED, records, PACED_BYTES, PACE);
    ClientTurns.Times times = take(audited, turn);
    SketchTraffic traffic = SketchTraffic.check(turn);
    long data = (long) records * PACED_BYTES;
    return List.of(
        new Row(
            format("sketch bytes, at %,.0f records a second", records / times.producerSeconds()),
            format("%s in %d sketches", Results.bytes(traffic.bytes()), traffic.sketches()),
            Results.bytes(data),
            (double) traffic.bytes() / data,
            "at most 0.01"),
        new Row(
            "stamp bytes, in each record",
            Integer.toString(times.headerBytes()),
            Integer.toString(PACED_BYTES),
            (double) times.headerBytes() / PACED_BYTES,
            ""));
  }

  private Row job(Workload sketches, Workload records) throws Exception {
    Contender auditor = Contender.of(Job.SKETCH, sketches);
    List<String> auditing = new ArrayList<>(auditor.arguments(brokers));
    auditing.addAll(List.of("--minus", "kafka:" + SketchFeeder.RECEIVED));
    Contender ceiling = Contender.of(Job.CEILING, records);
    Turns.Turn audit = new Turns.Turn(auditor, auditing, LONGEST_RUN_MILLIS);
    Turns.Turn read = new Turns.Turn(ceiling, ceiling.arguments(brokers), LONGEST_RUN_MILLIS);
    List<Measurement> audits = new ArrayList<>();
    List<Measurement> reads = new ArrayList<>();
    try (Cleanup cleanup = new Cleanup()) {
      Jvm auditJvm = warm(start(cleanup, Turns.class), audit);
      Jvm readJvm = warm(start(cleanup, Turns.class), read);
      for (int round = 0; round < size.rounds; round++) {
        audits.add(take(auditJvm, audit));
        reads.add(take(readJvm, read));
      }
    }
    return speed(
        "the job on sketches, against the ceiling",
        median(audits, Measurement::recordsPerSecond),
        median(reads, Measurement::recordsPerSecond),
        "100");
  }

  private Jvm warm(Jvm jvm, Turns.Turn turn) throws IOException {
    long end = System.nanoTime() + Duration.ofSeconds(size.warmUpSeconds).toNanos();
    while (System.nanoTime() < end) {
      take(jvm, turn);
    }
    return jvm;
  }

  private static Measurement take(Jvm jvm, Turns.Turn turn) throws IOException {
    String name = turn.contender().name();
    Measurement run =
        jvm.take(turn).orElseThrow(() -> new IllegalStateException(name + " did not finish"));
    System.err.println(format("%s: %.2f s", name, run.seconds()));
    return run;
  }

  private static Row speed(String measure, double with, double against, String least) {
    return new Row(
        measure,
        Results.millions(with) + " million/s",
        Results.millions(against) + " million/s",
        with / against,
        least.isEmpty() ? "" : "at least " + least);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  private static String format(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
