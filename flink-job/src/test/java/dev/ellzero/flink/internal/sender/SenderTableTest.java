package dev.ellzero.flink.internal.sender;

import static dev.ellzero.flink.internal.sender.TestHeartbeats.consumer;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.producer;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.read;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.written;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;

/** The window runs from 60 s to 120 s, and its messages have the offsets 10 to 19. */
class SenderTableTest {
  private static final long HOUR = 3_600_000;
  private static final Windows WINDOWS =
      new Windows(
          Duration.ofMinutes(1), Duration.ofMinutes(1), false, Duration.ofHours(1), Duration.ZERO);

  private final SenderTable table = new SenderTable(WINDOWS, TestHeartbeats.SOURCES);
  private final Coverage coverage = written(10, 19);
  private boolean zero;

  private List<String> doubts(long now) {
    return doubts(60_000, now);
  }

  private List<String> doubts(long start, long now) {
    long end = start + 60_000;
    return table
        .doubts(
            new AuditedWindow(
                "orders", start, end, end + HOUR, now, coverage, source -> false, () -> zero))
        .keySet()
        .stream()
        .map(cause -> cause.kind() + " " + cause.message())
        .sorted()
        .toList();
  }

  private void add(Heartbeat... heartbeats) {
    List.of(heartbeats).forEach(table::add);
  }

  @Test
  void aTopicWithoutSendersIsInDoubt() {
    add(producer("p", 0, 121_000, false));
    assertThat(doubts(130_000)).containsExactly("SENDER_MISSING No sender has written to it.");
  }

  @Test
  void aProducerThatFellSilentIsMissedOnlyInItsLastWindows() {
    add(producer("p", 0, 100_000, false), producer("q", 0, 70_000, true));
    add(consumer("c", 0, 400_000, false, read(0, 19)));
    assertThat(doubts(400_000))
        .containsExactly("SENDER_MISSING The producer p has not sent its sketch of this window.");
    assertThat(doubts(120_000, 400_000)).hasSize(1);
    assertThat(doubts(180_000, 400_000)).isEmpty();
    assertThat(doubts(0, 400_000)).isEmpty();
  }

  @Test
  void aProducerThatOnlyStampsNameIsMissed() {
    add(producer("p", 0, 121_000, false), consumer("c", 0, 121_000, false, read(0, 19)));
    coverage.addProducer("p".hashCode(), "p");
    assertThat(doubts(130_000)).isEmpty();
    coverage.addProducer(7, "stillborn");
    assertThat(doubts(130_000)).singleElement().asString().contains("SENDER_MISSING", "stillborn");
  }

  @Test
  void aConsumerThatClosedWithABacklogIsBehindUntilAnotherHasReadOn() {
    add(producer("p", 0, 121_000, false), consumer("c", 0, 110_000, true, read(0, 18)));
    assertThat(doubts(900_000))
        .containsExactly("BEHIND The consumer c of the group g has not read all of this window.");
    add(consumer("d", 905_000, 910_000, false, read(19, 19)));
    assertThat(doubts(910_000)).isEmpty();
  }

  @Test
  void aMemberMayHoldMessagesUntilItIsHeardAfterTheGroupHasPassedThem() {
    add(producer("p", 0, 200_000, false), consumer("c", 0, 190_000, false, read(0, 9)));
    add(consumer("d", 0, 191_000, false, read(15, 19)));
    assertThat(doubts(185_000)).singleElement().asString().startsWith("BEHIND The consumer c may");
    assertThat(doubts(250_000))
        .singleElement()
        .asString()
        .startsWith("SENDER_MISSING The consumer c");
    add(consumer("c", 0, 192_000, false, read(0, 14)));
    assertThat(doubts(250_000)).isEmpty();
  }

  @Test
  void aGroupWhoseSketchesBeginLaterIsNoLoss() {
    add(producer("p", 0, 200_000, false), consumer("c", 150_000, 200_000, false, read(30, 40)));
    assertThat(doubts(200_000)).singleElement().asString().contains("begin after");
  }

  @Test
  void acrossAMirrorWhatIsNotZeroIsBehindForTheLateness() {
    add(producer("p", 0, 2 * HOUR, false));
    table.add(
        new Heartbeat(
            1,
            0,
            TestHeartbeats.record("c", "consumer", "g", "far", 0, 2 * HOUR, false, read(0, 99))));
    assertThat(doubts(HOUR)).singleElement().asString().startsWith("BEHIND No offsets");
    assertThat(doubts(2 * HOUR)).isEmpty();
    zero = true;
    assertThat(doubts(HOUR)).isEmpty();
  }

  @Test
  void offsetsInNoMembersRangeAreNoLoss() {
    add(producer("p", 0, 200_000, false), consumer("d", 0, 200_000, false, read(16, 40)));
    assertThat(doubts(200_000)).singleElement().asString().contains("never heard");
    add(consumer("c", 0, 100_000, true, read(0, 12)));
    assertThat(doubts(200_000)).singleElement().asString().contains("never heard");
    add(consumer("late", 0, 200_000, false, read(13, 15)));
    assertThat(doubts(200_000)).isEmpty();
  }

  @Test
  void localMessagesDoNotVouchForMirroredOnes() {
    add(producer("p", 0, 200_000, false), consumer("c", 0, 200_000, false, read(0, 19)));
    coverage.addWritten(new Coverage.Partition("far", "orders", 0), 0, 5);
    assertThat(doubts(200_000)).singleElement().asString().startsWith("BEHIND No offsets");
  }

  @Test
  void anUnreadPartitionOfAMirrorsCopyIsBehind() {
    add(producer("p", 0, 2 * HOUR, false), consumer("c", 0, 2 * HOUR, false, read(0, 19)));
    coverage.mirrored = true;
    coverage.addWritten(new Coverage.Partition("c", "orders", 1), 0, 5);
    assertThat(doubts(2 * HOUR)).singleElement().asString().startsWith("BEHIND The consumer c");
  }

  @Test
  void aTopicOfDataShowsNoLossOfAnotherOriginTopic() {
    SourceName sent = TestHeartbeats.SOURCES.get(0);
    SenderTable beside =
        new SenderTable(WINDOWS, List.of(sent, new SourceName(1, "kafka:orders", -1)));
    beside.add(producer("p", 0, 121_000, false));
    BiFunction<String, Boolean, Set<Cause>> doubts =
        (key, hasUpdates) ->
            beside
                .doubts(
                    new AuditedWindow(
                        key, 0, 60_000, HOUR, HOUR, coverage, source -> hasUpdates, () -> false))
                .keySet();
    assertThat(doubts.apply("payments", false))
        .extracting(Cause::kind)
        .containsExactly(Caveat.Kind.BEHIND);
    assertThat(doubts.apply("payments", true)).isEmpty();
    assertThat(doubts.apply("orders", false)).isEmpty();
  }

  @Test
  void twoGroupsInOneTopicStopTheJob() {
    add(consumer("c", 0, 0, false, List.of()));
    Heartbeat other =
        new Heartbeat(
            1, 0, TestHeartbeats.record("d", "consumer", "h", "c", 0, 0, false, List.of()));
    assertThatThrownBy(() -> table.checkParty(other))
        .rootCause()
        .hasMessageContainingAll("kafka:got", "the group g", "the group h", "--with group=");
  }

  @Test
  void itKeepsAboutOneHeartbeatAWindowAndForgetsWhatHasExpired() {
    add(producer("gone", 0, 0, true));
    for (long time = 0; time < 3 * HOUR; time += 2_000) {
      add(producer("p", 0, time, false), consumer("c", 0, time, false, read(0, time)));
    }
    table.expire(3 * HOUR);
    assertThat(table.heartbeats()).hasSizeBetween(60, 80).noneMatch(h -> h.name.equals("gone"));
  }
}
