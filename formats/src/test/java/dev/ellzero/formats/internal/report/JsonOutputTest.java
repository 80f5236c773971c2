package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static dev.ellzero.formats.internal.report.SampleReports.overfull;
import static dev.ellzero.formats.internal.report.SampleReports.written;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.avro.RejectionCause;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class JsonOutputTest {
  @Test
  void anExactReportHasOnlyTheFixedFields() throws IOException {
    assertThat(written(ReportFormat.JSON, exact(entry("A-1041", "-19.99"), entry("A-2210", "1"))))
        .isEqualTo(
            """
            {"key":"eu","windowStart":"2026-01-05T10:00:00Z","windowEnd":"2026-01-05T11:00:00Z",\
            "revision":0,"status":"EXACT","updates":1200431,"estimatedSupport":2,"part":1,"parts":1,\
            "sources":[],"entries":[{"id":"A-1041","value":-19.99},{"id":"A-2210","value":1}]}
            """);
  }

  @Test
  void aRunningTotalWithoutKeyHasNulls() throws IOException {
    assertThat(
            written(
                ReportFormat.JSON, exact().setKey(null).setWindowStart(null).setWindowEnd(null)))
        .startsWith("{\"key\":null,\"windowStart\":null,\"windowEnd\":null,")
        .endsWith("\"entries\":[]}\n");
  }

  @Test
  void valuesKeepEveryDigitAndHaveNoExponent() throws IOException {
    assertThat(
            written(
                ReportFormat.JSON,
                exact(entry("a", "115292150460684.6975"), entry("b", "0.000000001"))))
        .contains(":115292150460684.6975}", ":0.000000001}");
  }

  @Property(tries = 300, seed = "1")
  void anyReportComesBackAndShowsNoHiddenCharacter(
      @ForAll String text, @ForAll long units, @ForAll boolean truncated) {
    String id = text + "\u001b\u007f\u009b\u202e😀";
    String value = BigDecimal.valueOf(units, Math.floorMod(units, 19)).toPlainString();
    ReportRecord report =
        overfull(ReportStatus.APPROXIMATE, ReportSchemas.entry(id, value, "0.5", truncated))
            .setKey(id)
            .setMissedBelow("3")
            .setRequestId(text)
            .setJob("j")
            .build();

    byte[] json = ReportJson.encode(report);

    assertThat(ReportJson.decode(json)).isEqualTo(report);
    assertThat(new String(json, UTF_8)).doesNotContainPattern("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");
  }

  @Test
  void aLaterVersionMayAddFieldsButItsStatusesPromiseNothing() throws IOException {
    String later = written(ReportFormat.JSON, exact()).replace("\"EXACT\"", "\"NEW\",\"more\":[1]");

    assertThat(ReportJson.decode(later.getBytes(UTF_8)))
        .isEqualTo(exact().setStatus(ReportStatus.FAILED).build());
  }

  @Test
  void cutAndForeignJsonIsRefusedWithItsCause() throws IOException {
    String good = written(ReportFormat.JSON, exact(entry("a", "7"))).strip();
    for (int length = 0; length < good.length(); length++) {
      byte[] cut = good.substring(0, length).getBytes(UTF_8);
      assertThatThrownBy(() -> ReportJson.decode(cut)).isInstanceOf(IllegalArgumentException.class);
    }
    assertThatThrownBy(() -> ReportJson.decode("{\"id\":1}".getBytes(UTF_8)))
        .hasMessage("its \"status\" is missing");
    assertThatThrownBy(
            () -> ReportJson.decode(good.replace(":7}", ":7e999999999}").getBytes(UTF_8)))
        .hasMessage("its \"value\" is not valid");
  }

  @Test
  void aRejectedLineShowsAsText() {
    assertThat(new String(RejectedJson.encode(rejected("a,é".getBytes(UTF_8))), UTF_8))
        .isEqualTo(
            """
            {"cause":"UNREADABLE","reason":"no id","source":"a.csv","position":88,\
            "original":"a,é","originalLength":4}""");
  }

  @Property(tries = 300, seed = "2")
  void aRejectedRecordKeepsItsBytes(@ForAll byte[] key, @ForAll byte[] original) {
    RejectedRecord rejected = rejected(original);
    rejected.setKey(ByteBuffer.wrap(key));
    rejected.setPartition(3);

    byte[] json = RejectedJson.encode(rejected);

    assertThat(RejectedJson.isOne(json)).isTrue();
    assertThat(RejectedJson.decode(json)).isEqualTo(rejected);
  }

  private static RejectedRecord rejected(byte[] original) {
    return new RejectedRecord(
        RejectionCause.UNREADABLE,
        "no id",
        "a.csv",
        null,
        88L,
        null,
        ByteBuffer.wrap(original),
        (long) original.length);
  }
}
