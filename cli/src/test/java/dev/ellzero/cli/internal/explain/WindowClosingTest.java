package dev.ellzero.cli.internal.explain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A window that ends at 100 ms, of a job with an --idle-after of 20 and a --close-after of 50. */
class WindowClosingTest {
  @ParameterizedTest
  @CsvSource({
    "the mirror has been silent for less than idle-after, true,  110,    ,  129, true",
    "it has been silent for longer,                       true,  110,    ,  130, false",
    "all have been silent for less than close-after,      false,  90,    ,  154, true",
    "all have been silent for longer,                     false,  90,    ,  155, false",
    "the job has reported only earlier windows,           true,  110,  90, 9000, true",
    "the job has reported this window for another key,    true,  110, 100,  111, false"
  })
  void aWindowIsOpenUntilTheJobWouldHaveClosedIt(
      String when, boolean passed, long lastTimestamp, Long reported, long now, boolean open) {
    Duration size = Duration.ofMillis(10);
    ReportSpan span =
        new ReportSpan(new Windows(size, size, false, Duration.ZERO, Duration.ZERO), 100);
    List<WindowClosing.Partition> partitions =
        List.of(
            new WindowClosing.Partition(passed, lastTimestamp),
            new WindowClosing.Partition(false, 80));

    assertThat(new WindowClosing(5, 20, 50, reported).isOpen(span, partitions, now))
        .as(when)
        .isEqualTo(open);
  }
}
