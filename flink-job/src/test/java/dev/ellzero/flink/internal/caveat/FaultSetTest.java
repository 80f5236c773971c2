package dev.ellzero.flink.internal.caveat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class FaultSetTest {
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final Windows WINDOWS =
      new Windows(SECOND, SECOND, false, Duration.ZERO, Duration.ZERO);

  private final FaultSet faults = new FaultSet(WINDOWS);

  @Test
  void aBoundEndsTheOpenSpansOfItsPartitionAlone() {
    faults.add(new Notice.Fault(Cause.unplaced(0), new Span(1_000, 90_000, 1), 1));
    faults.add(new Notice.Fault(Cause.unplaced(0), new Span(1_000, 90_000, 2), 1));
    faults.add(new Notice.Fault(Cause.unplaced(1), new Span(1_000, 90_000, 1), 1));
    faults.apply(new Notice.Bound(0, 1, 3_500, false));
    faults.apply(new Notice.Bound(0, 1, 2_500, false));

    assertThat(faults.select(all -> true))
        .extracting(fault -> fault.span().to())
        .containsExactlyInAnyOrder(3_000L, 90_000L, 90_000L);
  }

  @Test
  void aFloodTakesBoundedMemoryAndLosesNoTimeAndNoCount() {
    int count = 20_000;
    for (long i = 0; i < count; i++) {
      long time = i * 7_000;
      Cause cause = i % 2 == 0 ? Cause.unplaced(0) : Cause.tooLate(0, WINDOWS, time, time);
      faults.add(new Notice.Fault(cause, Span.of(time, time), 1));
    }

    List<Notice.Fault> kept = faults.select(all -> true);
    assertThat(kept.size()).isLessThanOrEqualTo(2_048);
    assertThat(kept.stream().mapToLong(Notice.Fault::count).sum()).isEqualTo(count);
    for (long i = 0; i < count; i += 37) {
      long time = i * 7_000;
      assertThat(kept).anyMatch(fault -> fault.span().from() <= time && time <= fault.span().to());
    }
  }
}
