package dev.ellzero.formats.internal.report;

import static dev.ellzero.formats.internal.report.SampleReports.entry;
import static dev.ellzero.formats.internal.report.SampleReports.exact;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.formats.internal.report.LivePage.Status;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LivePageTest {
  private static final Status WELL = new Status(List.of(), List.of(), List.of());
  private static final String CLEAR = "All clear";

  private final LivePage page = new LivePage(false, () -> 0);

  @Test
  void allIsClearOnlyWithAWholeCleanReportAndNothingAgainstIt() throws IOException {
    assertThat(text(WELL)).contains("No reports yet").doesNotContain(CLEAR, "no login");
    page.add(exact().setRevision(1).build());
    assertThat(text(WELL)).contains(CLEAR);
    assertThat(text(new Status(List.of("<stuck>"), List.of(), List.of())))
        .contains("&lt;stuck&gt;")
        .doesNotContain(CLEAR);
    assertThat(text(new Status(List.of(), List.of("behind"), List.of()))).doesNotContain(CLEAR);

    page.add(exact().setRevision(2).setParts(2).build());
    assertThat(text(WELL)).contains("1 report lacks a part").doesNotContain(CLEAR);
    page.add(
        exact().setRevision(3).setCaveats(List.of(new CaveatRecord("NEW", "", 0L, ""))).build());
    assertThat(text(WELL)).contains("1 report is in doubt").doesNotContain(CLEAR);
  }

  @Test
  void aLowerRevisionCountsFromARestartedJobButNotFromATopic() throws IOException {
    page.put(exact().setRevision(5).build());
    page.add(exact(entry("lost", "1")).setRevision(4).build());
    assertThat(text(WELL)).contains(CLEAR);
    page.put(exact(entry("lost", "1")).setRevision(4).build());
    assertThat(text(WELL)).contains("<bdi>lost</bdi>").doesNotContain(CLEAR);
  }

  @Test
  void cleanReportsPushOutOldCleanOnesAndThePageSaysSo() throws IOException {
    page.add(exact(entry("lost", "1")).setKey("bad").build());
    for (int key = 0; key < PageContent.MAX_REPORTS + 9; key++) {
      page.add(exact().setKey("key-" + key + ".").build());
    }
    assertThat(text(WELL))
        .contains("<bdi>lost</bdi>", "key-10.", "has dropped 10 reports")
        .doesNotContain("key-9.");
    page.add(exact().setKey("bad").setRevision(99).build());
    assertThat(text(WELL)).contains("This page has dropped reports").doesNotContain(CLEAR);
  }

  @Test
  void longKeysLowerTheNumberOfReports() throws IOException {
    for (int key = 0; key < 5; key++) {
      page.add(exact().setKey(key + "x".repeat(900_000)).build());
    }
    assertThat(text(WELL)).contains("has dropped 3 reports");
  }

  @Test
  void anOldIncidentDoesNotCrowdOutANewLightEntry() throws IOException {
    EntryRecord[] heavy =
        IntStream.range(0, PageContent.MAX_ROWS)
            .mapToObj(id -> entry("h" + id, "1000"))
            .toArray(EntryRecord[]::new);
    page.add(exact(heavy).setKey("old").build());
    page.add(exact(entry("light", "1")).setKey("new").build());
    assertThat(text(WELL)).contains("<bdi>light</bdi>", "has dropped 1 entry");
  }

  @Test
  void aPageRestsAfterRenderingAndIsNotClearMeanwhile() throws IOException {
    AtomicLong clock = new AtomicLong();
    LivePage slow = new LivePage(false, clock::incrementAndGet);
    slow.add(exact().build());
    assertThat(join(slow.render(WELL, null))).contains(CLEAR);
    slow.add(exact(entry("lost", "1")).setRevision(1).build());
    assertThat(join(slow.render(WELL, null)))
        .contains("in a moment")
        .doesNotContain(CLEAR, "<bdi>lost");
    clock.addAndGet(10);
    assertThat(join(slow.render(WELL, null))).contains("<bdi>lost");
  }

  @Test
  void aPageBeyondLoopbackWarns() throws IOException {
    assertThat(join(new LivePage(true).render(WELL, null)))
        .contains("holds your data and has no login");
  }

  private String text(Status status) throws IOException {
    return join(page.render(status, null));
  }

  private static String join(List<byte[]> pieces) {
    return pieces.stream().map(piece -> new String(piece, UTF_8)).collect(Collectors.joining());
  }
}
