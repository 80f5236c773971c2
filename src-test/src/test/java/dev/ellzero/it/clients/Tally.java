package dev.ellzero.it.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;

/** An exact count of what was sent to one origin topic and what was received of it. */
final class Tally {
  private final List<String> sent = new ArrayList<>();
  private final List<String> received = new ArrayList<>();

  /** By id, two times between which it was sent. */
  private final Map<String, List<Instant>> times = new HashMap<>();

  synchronized void sent(String id, Instant notBefore) {
    sent.add(id);
    times.put(id, List.of(notBefore, Instant.now()));
  }

  synchronized void sent(String id) {
    sent.add(id);
    times.put(id, List.of(Instant.MIN, Instant.MAX));
  }

  synchronized void received(String id) {
    received.add(id);
  }

  synchronized boolean allReceived() {
    return new HashSet<>(received).containsAll(sent);
  }

  /** Returns the ids that were not received as often as they were sent. */
  synchronized Map<String, Long> differences() {
    Map<String, Long> sums = new HashMap<>();
    sent.forEach(id -> sums.merge(id, 1L, Long::sum));
    received.forEach(id -> sums.merge(id, -1L, Long::sum));
    sums.values().removeIf(sum -> sum == 0);
    return sums;
  }

  /** Checks the entries, their windows and both sides' counts, whatever the caveats. */
  synchronized void check(Reports reports) {
    assertThat(reports.entries()).as("%s", reports).isEqualTo(differences());
    assertThat(reports.updates(1)).as("sent in %s", reports).isEqualTo(sent.size());
    assertThat(reports.updates(-1)).as("received in %s", reports).isEqualTo(received.size());
    for (ReportRecord report : reports.all()) {
      assertThat(report.getStatus()).isEqualTo(ReportStatus.EXACT);
      for (EntryRecord entry : report.getEntries()) {
        List<Instant> bounds = times.get(entry.getId());
        assertThat(report.getWindowEnd()).as(entry.getId()).isAfter(bounds.get(0));
        assertThat(report.getWindowStart()).as(entry.getId()).isBeforeOrEqualTo(bounds.get(1));
      }
    }
  }
}
