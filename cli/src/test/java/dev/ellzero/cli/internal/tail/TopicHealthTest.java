package dev.ellzero.cli.internal.tail;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.http.Observation;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class TopicHealthTest {
  private static final TopicPartition ONLY = new TopicPartition("reports", 0);

  private final TopicHealth health = new TopicHealth("reports", false, Duration.ofSeconds(5));

  @Test
  void aQuietTopicIsHealthyAndOutputThatStaysUncommittedIsNot() {
    assertThat(at(1, 0, 9, 9).doubts()).isEmpty();
    assertThat(at(9_000, 5, 9, 9).doubts()).isEmpty();
    assertThat(at(9_001, 5, 12, 9).doubts()).hasSize(1);
    assertThat(at(9_050, 5, 15, 12).problems()).isEmpty();
    assertThat(at(9_100, 5, 18, 12).problems()).isEmpty();
    assertThat(at(9_111, 5, 18, 12).problems()).singleElement().asString().contains("uncommitted");
    assertThat(at(9_112, 5, 18, 18).problems()).isEmpty();
  }

  @Test
  void silentBrokersAreADoubtAndThenAProblem() {
    at(100, 0, 9, 9);
    assertThat(health.unanswered(false, 0, Duration.ofSeconds(104)).doubts()).hasSize(1);
    assertThat(health.unanswered(false, 0, Duration.ofSeconds(131)).problems()).hasSize(1);
  }

  @Test
  void aTopicThatWasTrimmedIsInDoubt() {
    assertThat(at(1, 3, 9, 9).doubts()).singleElement().asString().contains("deleted");
  }

  private Observation at(int second, long start, long end, long position) {
    return health.answered(
        Map.of(ONLY, start),
        Map.of(ONLY, end),
        Map.of(ONLY, position),
        0,
        Duration.ofSeconds(second));
  }
}
