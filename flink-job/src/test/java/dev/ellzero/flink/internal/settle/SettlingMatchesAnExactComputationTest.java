package dev.ellzero.flink.internal.settle;

import static dev.ellzero.flink.internal.settle.SettleHarness.MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random updates, late revisions and restarts, against a scan of each id's own history. */
class SettlingMatchesAnExactComputationTest {
  private static final int WINDOWS = 14;
  private static final int IDS = 8;

  /** By window and id, the sums that the operator has been sent. */
  private final int[][] sums = new int[WINDOWS][IDS];

  private final TreeSet<Integer> reported = new TreeSet<>();
  private final Map<Integer, Report> newest = new TreeMap<>();

  /** Whether the ids are four versions each of two records, as under {@code --compare}. */
  private boolean repeating;

  private String name(int id) {
    return repeating ? "record" + id / 4 + "#" + id : "id" + id;
  }

  static LongStream seeds() {
    return LongStream.range(0, 60);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theNewestRevisionsAreExactAtEveryWatermark(long seed) throws Exception {
    Random random = new Random(seed);
    int span = 1 + random.nextInt(4);
    int lateness = random.nextInt(4);
    Duration settle = Duration.ofMinutes(span).minusSeconds(random.nextInt(2) * 20L);
    try (SettleHarness job = new SettleHarness(settle, lateness, 1_000)) {
      play(job, random, lateness, closed -> assertThat(listed()).isEqualTo(exact(span, closed)));
      assertThat(listed()).isEqualTo(exact(span, Integer.MAX_VALUE));
      assertThat(newest.values()).allMatch(report -> report.caveats().isEmpty());
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void ofRepeatingIdsOnlyHalvesThatOutlastTheirOwnSettleTimeAreJoined(long seed) throws Exception {
    repeating = true;
    Random random = new Random(seed);
    int span = 1 + random.nextInt(3);
    int lateness = random.nextInt(4);
    try (SettleHarness job = new SettleHarness(Duration.ofMinutes(span), lateness, 1_000)) {
      play(
          job,
          random,
          lateness,
          closed ->
              joined(span)
                  .forEach(
                      (window, entries) -> {
                        if (window <= closed - 2 * span) {
                          assertThat(listed()).containsEntry(window, entries);
                        }
                      }));
    }
    assertThat(listed()).isEqualTo(joined(span));
    assertThat(newest.values()).allMatch(report -> report.caveats().isEmpty());
  }

  /** Settles every version by itself, and only then moves halves to the windows that lack them. */
  private Map<Integer, Map<String, Integer>> joined(int span) {
    Map<Integer, Map<String, Integer>> windows = exact(span, Integer.MAX_VALUE);
    windows.forEach(
        (window, own) -> {
          for (String record : List.of("record0", "record1")) {
            int sign = Integer.signum(balance(own, record));
            for (int next = window + 1; next <= window + span; next++) {
              Map<String, Integer> later = windows.getOrDefault(next, Map.of());
              later.keySet().stream()
                  .filter(id -> id.startsWith(record) && later.get(id) * sign < 0)
                  .sorted(Comparator.comparing(id -> -Math.abs(later.get(id))))
                  .toList()
                  .forEach(
                      id -> {
                        if (balance(own, record) * sign > 0) {
                          own.merge(id, later.remove(id), Integer::sum);
                        }
                      });
            }
          }
        });
    return windows;
  }

  private static int balance(Map<String, Integer> entries, String record) {
    return entries.keySet().stream()
        .filter(id -> id.startsWith(record))
        .mapToInt(entries::get)
        .sum();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void pastTheBoundNothingIsLostOrCountedTwice(long seed) throws Exception {
    repeating = seed % 2 == 0;
    Random random = new Random(seed);
    int lateness = random.nextInt(4);
    try (SettleHarness job = new SettleHarness(Duration.ofMinutes(3), lateness, 3)) {
      play(job, random, lateness, closed -> {});
    }
    assertThat(newest.keySet()).isEqualTo(reported);
    for (int id = 0; id < IDS; id++) {
      int total = 0;
      for (int window : reported) {
        total += sums[window][id] - listed().get(window).getOrDefault(name(id), 0);
      }
      assertThat(total).isZero();
    }
  }

  /** Calls {@code check} with the last closed window, whenever the operator has caught up. */
  private void play(SettleHarness job, Random random, int lateness, IntConsumer check)
      throws Exception {
    int closed = -1;
    while (closed < WINDOWS - 1) {
      int firstOpen = Math.max(0, closed + 1 - lateness);
      for (int reports = random.nextInt(5); reports > 0; reports--) {
        int window = Math.min(WINDOWS - 1, firstOpen + random.nextInt(lateness + 3));
        for (int updates = random.nextInt(7); updates > 0; updates--) {
          sums[window][random.nextInt(IDS)] += random.nextBoolean() ? 1 : -1;
        }
        reported.add(window);
        job.send(report(window));
      }
      if (random.nextInt(12) == 0) {
        job.restart();
      }
      closed += random.nextInt(3);
      job.closeWindow(closed);
      if (random.nextBoolean()) {
        job.waitForRevisions();
        keepNewest(job);
        check.accept(closed);
      }
    }
    job.endInput(100 * MINUTE);
    keepNewest(job);
    assertThat(job.flink().numKeyedStateEntries()).isZero();
  }

  private Report report(int window) {
    Map<String, BigDecimal> entries = new TreeMap<>();
    for (int id = 0; id < IDS; id++) {
      if (sums[window][id] != 0) {
        entries.put(name(id), BigDecimal.valueOf(sums[window][id]));
      }
    }
    return SettleHarness.window(null, window, Status.EXACT, entries);
  }

  private void keepNewest(SettleHarness job) {
    for (Report report : job.take()) {
      Report before = newest.put((int) (report.windowStart().toEpochMilli() / MINUTE), report);
      assertThat(report.revision()).isEqualTo(before == null ? 0 : before.revision() + 1);
      assertThat(report.decoded().estimatedSupport()).isEqualTo(report.entries().size());
      if (before != null) {
        assertThat(ReportRecords.revised(report, before.revision(), report.decoded()))
            .isNotEqualTo(before);
      }
    }
  }

  private Map<Integer, Map<String, Integer>> listed() {
    Map<Integer, Map<String, Integer>> listed = new TreeMap<>();
    newest.forEach(
        (window, report) ->
            listed.put(
                window,
                report.entries().stream()
                    .collect(Collectors.toMap(Entry::id, entry -> entry.value().intValueExact()))));
    return listed;
  }

  /** Follows each id from where it leaves zero, until it is zero again or its time is up. */
  private Map<Integer, Map<String, Integer>> exact(int span, int closed) {
    Map<Integer, Map<String, Integer>> exact = new TreeMap<>();
    reported.headSet(closed - span, true).forEach(window -> exact.put(window, new TreeMap<>()));
    for (int id = 0; id < IDS; id++) {
      int window = 0;
      while (window < WINDOWS) {
        int first = window;
        int sum = sums[window++][id];
        while (sum != 0 && window <= first + span && window < WINDOWS) {
          sum += sums[window++][id];
        }
        if (sum != 0 && exact.containsKey(first)) {
          exact.get(first).put(name(id), sum);
        }
      }
    }
    return exact;
  }
}
