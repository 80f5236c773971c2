package dev.ellzero.it.release;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.Report;
import dev.ellzero.it.ExactSum;
import dev.ellzero.it.release.fixtures.ReportHistoryJob;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReleasedReportsInUserStateRestoreTest {
  @ParameterizedTest
  @ValueSource(strings = {"hashmap", "rocksdb"})
  void storedAndNewReportsAreEachTheSumOfWhatTheyCount(String backend) throws Exception {
    String savepoint = ReleasedFixtures.path("report-history").toString();

    ReportHistoryJob.build(
            Map.of("state.backend.type", backend, "execution.state-recovery.path", savepoint), 0)
        .execute();

    assertThat(ReportHistoryJob.HISTORY).containsOnlyKeys("0", "1");
    ReportHistoryJob.HISTORY.forEach(
        (key, history) -> {
          // The savepoint has three reports of each key or more, so only it can supply revision 0.
          assertThat(history)
              .hasSizeGreaterThan(3)
              .extracting(Report::revision)
              .isEqualTo(LongStream.range(0, history.size()).boxed().toList());
          assertThat(history.get(history.size() - 1).updates())
              .isEqualTo(ReportHistoryJob.NUMBERS / 2);
          for (Report report : history) {
            assertThat(report.status()).isEqualTo(Status.EXACT);
            assertThat(byId(report.entries())).isEqualTo(sumOfFirst(report.updates(), key));
          }
        });
  }

  private static Map<String, String> sumOfFirst(long updates, String key) {
    ExactSum truth = new ExactSum();
    LongStream.iterate(Long.parseLong(key), number -> number + 2)
        .limit(updates)
        .forEach(number -> truth.add(key, number % 5, number, null));
    return truth.total(key);
  }

  private static Map<String, String> byId(List<Entry> entries) {
    return entries.stream()
        .collect(
            Collectors.toMap(
                Entry::id, entry -> entry.value().stripTrailingZeros().toPlainString()));
  }
}
