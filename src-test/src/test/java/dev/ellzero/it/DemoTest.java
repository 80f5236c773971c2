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
            "is being read again",
            "revision 1",
            "5,000 ids are not zero",
            "and 4,992 more",
            "8 ids are not zero after 15,998 updates",
            "largest checkpoint",
            "1 lost, 0 extra, 1 changed",
            "void",
            "Every report matches");
  }
}
