package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.CaveatSummary;
import dev.ellzero.formats.internal.report.JoinedDetails;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Joins the parts of the answers to one request, or of the revisions of one report. A request that
 * is sent again is answered again, from later state, so parts go together only if they agree in all
 * but their lists.
 */
public final class AnswerAssembler {
  private final Map<ReportRecord, SortedMap<Integer, ReportRecord>> byAnswer = new HashMap<>();
  private final Set<String> jobs = new TreeSet<>();
  private @Nullable ReportRecord whole;

  public void add(ReportRecord part) {
    if (part.getJob() != null) {
      jobs.add(part.getJob());
    }
    if (whole != null || part.getPart() < 1 || part.getPart() > part.getParts()) {
      return;
    }
    ReportRecord shared = ReportSchemas.copy(part);
    shared.setPart(1);
    shared.setEntries(List.of());
    shared.setSources(List.of());
    shared.setCaveats(CaveatSummary.covering(List.of(), CaveatSummary.kinds(part.getCaveats())));
    SortedMap<Integer, ReportRecord> parts =
        byAnswer.computeIfAbsent(shared, unused -> new TreeMap<>());
    parts.put(part.getPart(), part);
    if (parts.size() == part.getParts()) {
      JoinedDetails details = new JoinedDetails();
      parts.values().forEach(details::add);
      whole =
          ReportRecord.newBuilder(shared)
              .setParts(1)
              .setEntries(parts.values().stream().flatMap(p -> p.getEntries().stream()).toList())
              .setSources(details.sources())
              .setCaveats(details.caveats())
              .build();
    }
  }

  /** Returns the first answer to have come in full, as one part. */
  public Optional<ReportRecord> whole() {
    return Optional.ofNullable(whole);
  }

  /** Returns the jobs that have answered. */
  Set<String> jobs() {
    return jobs;
  }
}
