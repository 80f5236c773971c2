package dev.ellzero.flink.internal.fold;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.flink.internal.time.Triggers;
import dev.ellzero.flink.internal.time.Windows;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PartialsTest {
  private static final SketchSpec SPEC = LocatedSpec.builder(1_000).idType(IdType.LONG).build();
  private static final Triggers SLIDING =
      new Triggers(
          new Windows(
              Duration.ofSeconds(60), Duration.ofSeconds(1), false, Duration.ZERO, Duration.ZERO),
          false,
          0,
          1_000);

  private final List<Shipment.Partial> sent = new ArrayList<>();
  private final Partials partials =
      new Partials(SPEC, SLIDING, shipment -> sent.add((Shipment.Partial) shipment));
  private final Id id = new Id();

  @Test
  void anUpdateIsFoldedOnceThoughSixtyWindowsHoldIt() {
    partials.add("k", 1_500, id.setLong(7), 1);
    partials.close(1_998);
    assertThat(sent).isEmpty();
    partials.close(1_999);
    partials.flush();
    assertThat(sent).singleElement().extracting(Shipment.Partial::pane).isEqualTo(1_000L);
  }

  @Test
  void aFullBudgetSendsEverythingOnAndLosesNothing() {
    int updates = 1_000_000;
    for (int i = 0; i < updates; i++) {
      partials.add("key" + i, 0, id.setLong(i), 1);
    }
    assertThat(sent).isNotEmpty();
    partials.flush();
    assertThat(sent.stream().mapToLong(partial -> partial.tally().updates()).sum())
        .isEqualTo(updates);
  }

  @Test
  void foldingIntoKnownKeysAndPanesAllocatesNothing() {
    String[] keys = {"a", "b", null};
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = 0;
    for (int round = 0; round < 2; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 500_000; i++) {
        partials.add(keys[i % 3], 1_700_000_000_000L + i % 5 * 1_000, id.setLong(i), 1);
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertThat(allocated).as("bytes for 500,000 updates").isLessThan(10_000);
  }
}
