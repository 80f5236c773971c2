import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.Ellzero;
import dev.ellzero.flink.Report;
import dev.ellzero.flink.Request;
import dev.ellzero.flink.UpdateMapper;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.core.execution.JobClient;
import org.apache.flink.core.execution.SavepointFormatType;
import org.apache.flink.streaming.api.CheckpointingMode;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.util.ExceptionUtils;

/**
 * Takes a job with every kind of sketch through a failure, a savepoint and a rescale, on each state
 * backend and without Kryo, and compares all its output with exact sums.
 */
public class DataStreamCheck {
  private static final LocatedSpec SPEC = LocatedSpec.builder(500).idType(IdType.LONG).build();
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final int HALF = Update.STEPS / 2;
  private static final int FAILING_STEP = HALF - 1_234;
  private static final long TOTAL = Long.MIN_VALUE;
  private static final Set<Update.Kind> ON_TIME = EnumSet.of(Update.Kind.ON_TIME);
  private static final Set<Update.Kind> IN_TIME = EnumSet.of(Update.Kind.ON_TIME, Update.Kind.LATE);
  private static final List<Request> REQUESTS =
      List.of(
          new Request("total", "k1", null),
          new Request("open", "k2", Instant.ofEpochMilli(HALF - 1_000)),
          new Request("retained", "k3", Instant.ofEpochMilli(HALF - 6_000)));

  /** The newest report of each key and window, by the name of its sketch. */
  private static final Map<String, Map<Slot, Report>> REPORTS = new ConcurrentHashMap<>();

  private static final Set<String> REJECTED = ConcurrentHashMap.newKeySet();
  private static final AtomicBoolean FAILED = new AtomicBoolean();

  private record Slot(String key, long start) {}

  public static void main(String[] args) {
    try {
      survives("hashmap", 2, 3);
      survives("rocksdb", 2, 1);
      passesAnIdleInput();
      refusesAtLeastOnce();
      System.exit(0);
    } catch (Exception | AssertionError e) {
      e.printStackTrace();
      System.exit(1);
    }
  }

  private static void survives(String backend, int before, int after) throws Exception {
    REPORTS.clear();
    REJECTED.clear();
    FAILED.set(false);
    GatedSource steps = new GatedSource(backend + " steps", Update.STEPS);
    GatedSource asks = new GatedSource(backend + " requests", REQUESTS.size());
    Map<String, String> settings = new HashMap<>(Map.of("state.backend.type", backend));

    JobClient first = start(environment(before, settings), steps, asks);
    for (int limit : List.of(HALF / 2, HALF)) {
      steps.gate().limit = limit;
      await(first, "a checkpoint at " + limit, () -> steps.gate().checkpointed == limit);
    }
    String savepoint =
        first.stopWithSavepoint(false, folder("savepoints"), SavepointFormatType.CANONICAL).get();
    List<Integer> starts = steps.gate().starts;
    expect("a restart from a checkpoint", true, FAILED.get() && starts.get(1) >= HALF / 2);

    settings.put("execution.state-recovery.path", savepoint);
    JobClient second = start(environment(after, settings), steps, asks);
    asks.gate().limit = REQUESTS.size();
    await(second, "the answers", () -> reports("answers").size() == REQUESTS.size());
    checkAnswers();
    asks.gate().limit = Integer.MAX_VALUE;
    steps.gate().limit = Integer.MAX_VALUE;
    second.getJobExecutionResult().get();
    expect("the start after the savepoint", HALF, starts.get(starts.size() - 1));
    checkReports();
    System.out.println(backend + ": all reports, answers and rejections are exact");
  }

  private static JobClient start(
      StreamExecutionEnvironment env, GatedSource source, GatedSource asks) throws Exception {
    DataStream<Integer> steps =
        read(env, source).map(DataStreamCheck::failOnce, Types.INT).uid("fail");
    keep("total", sketch("total", steps, IN_TIME).minAbs(BigDecimal.TEN).reportEvery(SECOND));
    keep("changes", sketch("changes", steps, ON_TIME).window(SECOND).changes());
    keep("settled", sketch("settled", steps, ON_TIME).window(SECOND).settle(SECOND));
    keep(
        "sliding",
        sketch("sliding", steps, EnumSet.allOf(Update.Kind.class))
            .window(SECOND.multipliedBy(2))
            .slide(SECOND)
            .allowedLateness(SECOND.multipliedBy(3))
            .retain(SECOND.multipliedBy(5))
            .keepTotal()
            .requests(requests(env, asks))
            .answers(answers -> keep("answers", answers))
            .rejected(rejected -> rejected.filter(DataStreamCheck::keepRejected)));
    return env.executeAsync();
  }

  private static Ellzero sketch(String uid, DataStream<Integer> steps, Set<Update.Kind> kinds) {
    return Ellzero.sketch(SPEC)
        .plus(steps, mapper(1, kinds))
        .minus(steps, mapper(-1, kinds))
        .uid(uid);
  }

  private static UpdateMapper<Integer> mapper(int sign, Set<Update.Kind> kinds) {
    return (step, out) -> {
      for (Update update : Update.SCRIPT.get(step)) {
        if (update.sign() == sign && kinds.contains(update.kind())) {
          out.key(update.key()).time(update.time()).add(update.id(), update.value());
        }
      }
    };
  }

  private static void checkAnswers() {
    Map<Slot, Map<Long, BigDecimal>> sums = sums(updates(HALF, IN_TIME), DataStreamCheck::sliding);
    sums.putAll(sums(updates(HALF, IN_TIME), update -> List.of(TOTAL)));
    sums.keySet().retainAll(REQUESTS.stream().map(r -> slot(r.key(), r.windowStart())).toList());
    expectEntries("answers", sums);
  }

  private static void checkReports() {
    List<Update> inTime = updates(Update.STEPS, IN_TIME);
    Map<Slot, Map<Long, BigDecimal>> totals = sums(inTime, update -> List.of(TOTAL));
    totals.values().forEach(ids -> ids.values().removeIf(v -> v.abs().doubleValue() < 10));
    expectEntries("total", totals);
    expectEntries("sliding", sums(inTime, DataStreamCheck::sliding));
    long counted = reports("sliding").values().stream().mapToLong(Report::updates).sum();
    expect("the updates of all sliding windows", 2L * inTime.size(), counted);

    List<Update> onTime = updates(Update.STEPS, ON_TIME);
    // A message's id is the time at which it was sent.
    expectEntries("settled", sums(onTime, update -> List.of(second(update.id()))));
    List<Update> withEchoes =
        onTime.stream().flatMap(update -> Stream.of(update, negatedASecondLater(update))).toList();
    expectEntries("changes", sums(withEchoes, update -> List.of(second(update.time()))));

    Set<String> rejected =
        updates(Update.STEPS, EnumSet.of(Update.Kind.TOO_LATE, Update.Kind.UNFIT)).stream()
            .map(update -> (update.kind() == Update.Kind.TOO_LATE) + " " + -update.id())
            .collect(Collectors.toSet());
    expect("the rejected steps", rejected, REJECTED);
  }

  /** Neither an idle input nor requests that have been idle and woken may hold up a window. */
  private static void passesAnIdleInput() throws Exception {
    REPORTS.clear();
    GatedSource busy = new GatedSource("busy", GatedSource.ENDLESS);
    GatedSource silent = new GatedSource("silent", GatedSource.ENDLESS);
    GatedSource asks = new GatedSource("woken", GatedSource.ENDLESS);
    StreamExecutionEnvironment env = environment(2, Map.of());
    keep(
        "idle",
        Ellzero.sketch(SPEC)
            .plus(read(env, busy).rebalance().map(step -> step), mapper(1, ON_TIME))
            .minus(read(env, silent), mapper(-1, ON_TIME))
            .window(SECOND)
            .settle(SECOND)
            .requests(requests(env, asks))
            .answers(answers -> keep("answers", answers)));
    JobClient job = env.executeAsync();
    asks.gate().idleAt = 0;
    await(job, "idle requests", () -> asks.gate().isIdle);
    asks.gate().limit = 1;
    await(job, "an answer", () -> !reports("answers").isEmpty());

    silent.gate().idleAt = 0;
    busy.gate().idleAt = 3_500;
    busy.gate().limit = 3_500;
    List<Update> sent = updates(2_000, ON_TIME).stream().filter(u -> u.sign() > 0).toList();
    Map<Slot, Map<Long, BigDecimal>> sums = sums(sent, update -> List.of(second(update.time())));
    await(job, "the settled windows", () -> reports("idle").size() >= sums.size());
    job.cancel().get();
    expectEntries("idle", sums);
    System.out.println("windows close and settle past an idle input");
  }

  /** The mode is set by a method, which on Flink 1.20 stores it as another type than on 2. */
  @SuppressWarnings("deprecation")
  private static void refusesAtLeastOnce() {
    StreamExecutionEnvironment env = environment(1, Map.of());
    env.enableCheckpointing(1_000, CheckpointingMode.AT_LEAST_ONCE);
    sketch("refused", env.fromData(1, 2), ON_TIME).reports();
    String failure = "";
    try {
      env.execute();
    } catch (Exception e) {
      failure = ExceptionUtils.stringifyException(e);
    }
    expect("refusal in: " + failure, true, failure.contains("mode EXACTLY_ONCE"));
  }

  private static List<Update> updates(int steps, Set<Update.Kind> kinds) {
    return Update.SCRIPT.subList(0, steps).stream()
        .flatMap(List::stream)
        .filter(update -> kinds.contains(update.kind()))
        .toList();
  }

  private static Update negatedASecondLater(Update of) {
    return new Update(of.kind(), -of.sign(), of.key(), of.id(), of.value(), of.time() + 1_000);
  }

  private static long second(long millis) {
    return millis / 1_000 * 1_000;
  }

  private static List<Long> sliding(Update update) {
    return List.of(second(update.time()), second(update.time()) - 1_000);
  }

  /** Returns the sums that are not zero, given the starts of the windows that hold an update. */
  private static Map<Slot, Map<Long, BigDecimal>> sums(
      List<Update> updates, Function<Update, List<Long>> windows) {
    Map<Slot, Map<Long, BigDecimal>> sums = new HashMap<>();
    for (Update update : updates) {
      for (long start : windows.apply(update)) {
        sums.computeIfAbsent(new Slot(update.key(), start), slot -> new TreeMap<>())
            .merge(update.id(), update.signed(), BigDecimal::add);
      }
    }
    for (Map<Long, BigDecimal> ids : sums.values()) {
      ids.values().removeIf(sum -> sum.signum() == 0);
      ids.replaceAll((id, sum) -> sum.stripTrailingZeros());
    }
    return sums;
  }

  private static void expectEntries(String sketch, Map<Slot, Map<Long, BigDecimal>> sums) {
    expect(sketch + " has entries", true, sums.values().stream().anyMatch(ids -> !ids.isEmpty()));
    Map<Slot, Map<Long, BigDecimal>> found = new HashMap<>();
    reports(sketch)
        .forEach(
            (slot, report) -> {
              expect(sketch + " " + slot, Status.EXACT, report.status());
              Map<Long, BigDecimal> ids = new TreeMap<>();
              report
                  .entries()
                  .forEach(e -> ids.put(Long.valueOf("" + e.id()), e.value().stripTrailingZeros()));
              found.put(slot, ids);
            });
    for (Slot slot : Stream.concat(sums.keySet().stream(), found.keySet().stream()).toList()) {
      expect(
          sketch + " " + slot,
          sums.getOrDefault(slot, Map.of()),
          found.getOrDefault(slot, Map.of()));
    }
  }

  private static void expect(String what, Object expected, Object found) {
    if (!expected.equals(found)) {
      throw new AssertionError(what + ": expected " + expected + ", found " + found);
    }
  }

  private static void await(JobClient job, String what, BooleanSupplier done) throws Exception {
    Instant deadline = Instant.now().plusSeconds(180);
    while (!done.getAsBoolean()) {
      if (job.getJobExecutionResult().isDone() || Instant.now().isAfter(deadline)) {
        job.getJobExecutionResult().getNow(null);
        throw new AssertionError("waited in vain for " + what);
      }
      Thread.sleep(50);
    }
  }

  private static StreamExecutionEnvironment environment(int parallelism, Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.put("rest.bind-address", "127.0.0.1");
    settings.put("jobmanager.bind-host", "127.0.0.1");
    settings.put("taskmanager.bind-host", "127.0.0.1");
    settings.put("pipeline.generic-types", "false");
    settings.put("execution.checkpointing.interval", "200ms");
    settings.put("execution.checkpointing.min-pause", "200ms");
    settings.put("execution.checkpointing.dir", folder("checkpoints"));
    settings.put("restart-strategy.type", "fixed-delay");
    settings.put("restart-strategy.fixed-delay.attempts", "1");
    settings.put("restart-strategy.fixed-delay.delay", "0s");
    settings.put("taskmanager.memory.network.min", "128m");
    settings.put("taskmanager.memory.network.max", "128m");
    return StreamExecutionEnvironment.createLocalEnvironment(
        parallelism, Configuration.fromMap(settings));
  }

  private static String folder(String name) {
    return Path.of(name).toUri().toString();
  }

  private static DataStream<Integer> read(StreamExecutionEnvironment env, GatedSource source) {
    return env.fromSource(source, WatermarkStrategy.noWatermarks(), source.name(), Types.INT)
        .setParallelism(1)
        .uid(source.name());
  }

  private static DataStream<Request> requests(StreamExecutionEnvironment env, GatedSource asks) {
    return read(env, asks).map(index -> REQUESTS.get(index)).setParallelism(1).uid("ask");
  }

  private static Integer failOnce(Integer step) {
    if (step == FAILING_STEP && !FAILED.getAndSet(true)) {
      throw new IllegalStateException("the planned failure");
    }
    return step;
  }

  private static void keep(String name, Ellzero sketch) {
    keep(name, sketch.reports());
  }

  private static void keep(String name, DataStream<Report> reports) {
    reports.filter(
        report -> {
          reports(name).put(slot(report.key(), report.windowStart()), report);
          return false;
        });
  }

  private static boolean keepRejected(RejectedRecord record) {
    boolean late = record.getCause().name().equals("LATE");
    REJECTED.add(late + " " + StandardCharsets.UTF_8.decode(record.getOriginal()));
    return false;
  }

  private static Map<Slot, Report> reports(String sketch) {
    return REPORTS.computeIfAbsent(sketch, name -> new ConcurrentHashMap<>());
  }

  private static Slot slot(String key, Instant start) {
    return new Slot(key, start == null ? TOTAL : start.toEpochMilli());
  }
}
