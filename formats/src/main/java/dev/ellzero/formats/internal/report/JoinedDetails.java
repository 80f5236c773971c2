package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** Collects one report's sources and caveats from the parts that {@link ReportSplitter} made. */
public final class JoinedDetails {
  private final SortedMap<Integer, List<SourceRecord>> sources = new TreeMap<>();
  private final SortedMap<Integer, List<CaveatRecord>> caveats = new TreeMap<>();

  /** Takes a part, in any order. */
  public void add(ReportRecord part) {
    sources.put(part.getPart(), part.getSources());
    caveats.put(part.getPart(), part.getCaveats());
  }

  /** Returns the sources: those of any part if all parts have the same, else those of each. */
  public List<SourceRecord> sources() {
    boolean repeated = sources.values().stream().distinct().count() == 1;
    return sources.values().stream()
        .limit(repeated ? 1 : sources.size())
        .flatMap(List::stream)
        .toList();
  }

  /** Returns each caveat once. One without details stays only if no part had its details. */
  public List<CaveatRecord> caveats() {
    List<CaveatRecord> all = caveats.values().stream().flatMap(List::stream).distinct().toList();
    return CaveatSummary.covering(
        all.stream().filter(CaveatSummary::hasDetails).toList(), CaveatSummary.kinds(all));
  }
}
