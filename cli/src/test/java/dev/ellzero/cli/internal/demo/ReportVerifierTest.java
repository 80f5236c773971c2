package dev.ellzero.cli.internal.demo;

import static dev.ellzero.avro.ReportStatus.APPROXIMATE;
import static dev.ellzero.avro.ReportStatus.EXACT;
import static dev.ellzero.avro.ReportStatus.PARTIAL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The demo's check must be able to fail. */
class ReportVerifierTest {
  private static final Map<Long, Long> CENTS = Map.of(1L, 1_999L, 2L, -5L);

  @Test
  void aRightReportPasses() {
    assertThat(mismatches(2, EXACT, entry("1", "19.99", null), entry("2", "-0.05", null)))
        .isEmpty();
  }

  @Test
  void everyKindOfWrongReportIsCaught() {
    assertThat(mismatches(2, PARTIAL, entry("1", "19.98", "1"), entry("3", "1", null)))
        .containsExactly(
            "the status should be EXACT",
            "1 should be 19.99",
            "3 should not be listed",
            "2 is missing");
    assertThat(ReportVerifier.mismatches(report(EXACT), 11, Map.of(), 2))
        .containsExactly("there were 11 updates");
  }

  @Test
  void pastCapacityAValueMustLieInsideItsBound() {
    assertThat(mismatches(1, APPROXIMATE, entry("1", "20", "0.01"), entry("2", "-0.1", "0.04")))
        .containsExactly("2 should be -0.05");
  }

  private static List<String> mismatches(
      int capacity, ReportStatus status, EntryRecord... entries) {
    return ReportVerifier.mismatches(report(status, entries), 10, CENTS, capacity);
  }

  private static ReportRecord report(ReportStatus status, EntryRecord... entries) {
    ReportRecord report = new ReportRecord();
    report.setStatus(status);
    report.setUpdates(10);
    report.setEntries(List.of(entries));
    report.setCaveats(List.of());
    return report;
  }

  private static EntryRecord entry(String id, String value, String error) {
    return ReportSchemas.entry(id, value, error, false);
  }
}
