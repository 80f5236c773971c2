package dev.ellzero.cli.internal.query;

import dev.ellzero.avro.EntryRecord;
import dev.ellzero.avro.ReportRecord;
import java.util.ArrayList;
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
 * Joins the parts of the answers to one request. A request that is sent again is answered again,
 * from later state, so parts go together only if all their other fields agree.
 */
final class AnswerParts {
  private final Map<ReportRecord, SortedMap<Integer, List<EntryRecord>>> byHeader = new HashMap<>();
  private final Set<String> jobs = new TreeSet<>();
  private @Nullable ReportRecord whole;

  void add(ReportRecord part) {
    if (part.getJob() != null) {
      jobs.add(part.getJob());
    }
    if (whole != null || part.getPart() < 1 || part.getPart() > part.getParts()) {
      return;
    }
    ReportRecord header = ReportRecord.newBuilder(part).setPart(1).setEntries(List.of()).build();
    SortedMap<Integer, List<EntryRecord>> parts =
        byHeader.computeIfAbsent(header, unused -> new TreeMap<>());
    parts.put(part.getPart(), part.getEntries());
    if (parts.size() == part.getParts()) {
      List<EntryRecord> entries = new ArrayList<>();
      parts.values().forEach(entries::addAll);
      whole = ReportRecord.newBuilder(header).setParts(1).setEntries(entries).build();
    }
  }

  /** Returns the first answer to have come in full, as one part. */
  Optional<ReportRecord> whole() {
    return Optional.ofNullable(whole);
  }

  /** Returns the jobs that have answered. */
  Set<String> jobs() {
    return jobs;
  }
}
