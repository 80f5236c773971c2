package dev.ellzero.cli.internal.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NewestRevisionsTest {
  private final NewestRevisions topic = new NewestRevisions();

  @ParameterizedTest
  @CsvSource({
    "EXACT, 0, false, 0",
    "EXACT, 2, false, 4",
    "PARTIAL, 5000, false, 4",
    "APPROXIMATE, 5000, false, 4",
    "PARTIAL, 0, false, 3",
    "FAILED, 0, false, 3",
    "FAILED, 5000, false, 3",
    "EXACT, 0, true, 3",
    "EXACT, 2, true, 3",
    "PARTIAL, 5000, true, 3"
  })
  void oneReportGivesItsStatus(ReportStatus status, long support, boolean caveat, int exit) {
    List<CaveatRecord> caveats = caveat ? List.of(new CaveatRecord("NEW", "", 0L, "")) : List.of();

    assertThat(after(report(0, support).setStatus(status).setCaveats(caveats))).isEqualTo(exit);
  }

  @Test
  void theNewestRevisionOfEachKeyAndWindowDecides() {
    assertThat(after(report(0, 1), report(2, 0), report(1, 1))).isZero();
    assertThat(after(report(2, 1))).as("the same revision, later").isEqualTo(4);
    assertThat(after(report(9, 0).setKey("us"), report(9, 0).setWindowStart(Instant.EPOCH)))
        .isEqualTo(4);
  }

  @Test
  void aKnownDifferenceOutweighsDoubtAboutAnotherReport() {
    topic.addRejected();

    assertThat(after(report(0, 0))).isEqualTo(3);
    assertThat(after(report(0, 1).setKey("us"))).isEqualTo(4);
  }

  @Test
  void aReportCountsOnlyWithAllItsParts() {
    assertThat(after(report(0, 0), report(1, 9).setParts(2))).isEqualTo(3);
    assertThat(topic.result().line()).isEqualTo("check: cannot tell: 1 report lacks a part");
    assertThat(after(report(1, 9).setParts(2).setPart(3))).isEqualTo(3);
    assertThat(after(report(1, 9).setParts(2).setPart(2))).isEqualTo(4);
  }

  @Test
  void anUnreadableRecordMayBeTheNewerRevision() {
    after(report(0, 1));
    topic.addUnreadable("total/1/=us".getBytes(UTF_8));
    assertThat(after()).isEqualTo(4);

    topic.addUnreadable("total/2/=eu".getBytes(UTF_8));
    assertThat(after()).isEqualTo(3);
    assertThat(after(report(2, 1))).isEqualTo(4);
  }

  @Test
  void noReportIsNoAllClear() {
    assertThat(after()).isEqualTo(3);
    assertThat(topic.result().line()).contains("no report to judge");
  }

  private int after(ReportRecord.Builder... parts) {
    for (ReportRecord.Builder part : parts) {
      topic.add(part.build());
    }
    return topic.result().status();
  }

  private static ReportRecord.Builder report(long revision, long support) {
    return ReportRecord.newBuilder()
        .setKey("eu")
        .setRevision(revision)
        .setStatus(ReportStatus.EXACT)
        .setUpdates(10_000)
        .setEstimatedSupport(support)
        .setPart(1)
        .setParts(1)
        .setEntries(List.of());
  }
}
