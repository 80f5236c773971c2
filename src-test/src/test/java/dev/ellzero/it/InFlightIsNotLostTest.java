package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.formats.internal.report.Verdict;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@code --settle} on files whose two sides stamp their own times. */
class InFlightIsNotLostTest {
  private static final long START = Instant.parse("2026-01-05T10:00:00Z").toEpochMilli();

  @TempDir Path folder;

  @Test
  void ofSixHundredThousandDelayedMessagesExactlyTheFiveLostAreListed() throws Exception {
    Set<Integer> lost = Set.of(7, 119_999, 240_000, 333_333, 539_990);
    Random random = new Random(13);
    StringBuilder sent = new StringBuilder("id,time\n");
    StringBuilder got = new StringBuilder("id,time\n");
    Map<String, Instant> expected = new HashMap<>();
    int inFlight = 0;
    for (int id = 0; id < 600_000; id++) {
      long arrival = id + (long) (-200 * Math.log(1 - random.nextDouble()));
      sent.append(id).append(',').append(START + id).append('\n');
      if (lost.contains(id)) {
        expected.put(id + "=1", Instant.ofEpochMilli(START + id / 60_000 * 60_000));
      } else {
        got.append(id).append(',').append(START + arrival).append('\n');
        inFlight += arrival / 60_000 > id / 60_000 ? 1 : 0;
      }
    }

    Run run = run(sent, got, "--id-type long --settle 10s");

    assertThat(inFlight).isGreaterThan(1_900);
    assertThat(run.status()).as(run.err()).isEqualTo(4);
    assertThat(run.err()).contains("ids get 1m to cancel");
    assertThat(run.details())
        .hasSize(11)
        .allMatch(report -> report.getStatus().name().equals("EXACT"))
        .allMatch(report -> report.getCaveats().isEmpty() && report.getRevision() == 0)
        .allMatch(report -> report.getEstimatedSupport() == report.getEntries().size());
    assertThat(listed(run)).isEqualTo(expected);
  }

  @Test
  @Tag("slow")
  void aLossIsInDoubtWhereItsPartnerWasRejectedOrTheInputEnded() throws Exception {
    String sent =
        "id,time,key,value\n"
            + ("spoilt," + (START + 59_000) + ",a,5\n")
            + ("part," + (START + 179_000) + ",b,5\n")
            + ("last," + (START + 250_000) + ",c,5\n")
            + ("misdated," + (START + 3_600_000) + ",d,5\n");
    String got =
        "id,time,key,value\n"
            + ("spoilt," + (START + 61_000) + ",a,five\n")
            + ("part," + (START + 181_000) + ",b,4\n")
            + ("last," + (START + 251_000) + ",c,1\n")
            + ("misdated," + (START + 3_600_000) + ",d,5\n");

    Run run =
        run(
            sent,
            got,
            "--key key --value value --min-abs 2 --settle 1m --rejected " + folder.resolve("bad"));

    assertThat(run.details())
        .extracting(
            ReportRecord::getKey,
            ReportRecord::getEstimatedSupport,
            report -> report.getEntries().size(),
            report -> CaveatSummary.kinds(report.getCaveats()))
        .containsExactly(
            tuple("a", 1L, 1, List.of("UNSETTLED")),
            tuple("a", 0L, 0, List.of("REJECTED")),
            tuple("b", 1L, 0, List.of()),
            tuple("b", 0L, 0, List.of()),
            tuple("c", 1L, 1, List.of("UNSETTLED")),
            tuple("d", 0L, 0, List.of()));
  }

  @Test
  @Tag("slow")
  void aMessageThatChangesOnItsWayAcrossABoundaryIsOneEntry() throws Exception {
    String sent =
        "id,time,state\n"
            + ("same," + (START + 59_000) + ",paid\n")
            + ("changed," + (START + 59_000) + ",paid\n")
            + ("lost," + (START + 59_000) + ",paid\n")
            + ("same," + (START + 119_000) + ",shipped\n");
    String got =
        "id,time,state\n"
            + ("same," + (START + 61_000) + ",paid\n")
            + ("changed," + (START + 61_000) + ",void\n")
            + ("same," + (START + 121_000) + ",shipped\n");

    String later = "y," + (START + 180_000) + ",paid\nz," + (START + 181_000) + ",paid\n";

    Run run = run(sent + later, got + later, "--compare state --settle 1m");

    assertThat(run.details())
        .map(
            report ->
                report.getEntries().stream()
                    .map(e -> e.getId() + " " + e.getKind())
                    .sorted()
                    .toList())
        .containsExactly(List.of("changed changed", "lost lost"), List.of(), List.of(), List.of());
    assertThat(run.details()).allMatch(report -> report.getCaveats().isEmpty());
  }

  @Test
  @Tag("slow")
  void aBacklogFarPastTheCapacityIsReplayedAndThenCancels() throws Exception {
    StringBuilder sent = new StringBuilder("id,time\n");
    StringBuilder got = new StringBuilder("id,time\n");
    for (int id = 0; id < 30_000; id++) {
      sent.append(id).append(',').append(START + id).append('\n');
      got.append(id).append(',').append(START + id + 120_000).append('\n');
    }

    Run run = run(sent, got, "--settle 2m");

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.details()).map(Verdict::of).containsExactly(Verdict.CLEAR, Verdict.CLEAR);
  }

  private Run run(CharSequence sent, CharSequence got, String options) throws IOException {
    return Run.of(
        "run --plus %s --minus %s --id id --time time --window 1m --check --output-format json "
            + options,
        Files.writeString(folder.resolve("sent.csv"), sent),
        Files.writeString(folder.resolve("got.csv"), got));
  }

  /** Returns each entry with the start of its window, and fails on one that is listed twice. */
  private static Map<String, Instant> listed(Run run) {
    return run.details().stream()
        .flatMap(
            report ->
                report.getEntries().stream()
                    .map(e -> Map.entry(e.getId() + "=" + e.getValue(), report.getWindowStart())))
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
