package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** {@code ellzero demo}, with fewer events than it sends by default. */
class DemoTest {
  @Test
  void theDemoFindsWhatItPlanted() {
    Run run = Run.of("demo --events 20000");

    assertThat(run.status()).as(run.out() + run.err()).isZero();
    assertThat(run.out())
        .containsSubsequence(
            "Everything cancelled: 4,000 updates",
            "3 lost",
            "2 duplicated",
            "2 altered",
            "APPROXIMATE",
            "8 ids are not zero after 15,998 updates",
            "largest checkpoint",
            "Every report matches");
  }
}
