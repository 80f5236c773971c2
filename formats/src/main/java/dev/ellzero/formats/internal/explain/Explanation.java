package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.Shortfall;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One call of an {@link Explainer}: the entries that are sought, and the scans for them. */
final class Explanation {
  /** A report, and the evidence for its first entries. */
  private record Sought(ReportRecord report, ReportSpan span, List<Evidence> entries) {}

  /** A source as a report names it. */
  private record Source(String name, int sign) {
    static Source of(ScanSplit split) {
      return new Source(split.source().location(), split.source().sign());
    }
  }

  private final Explainer job;
  private final Evidence.Context context;
  private final List<ScanSplit> splits;
  private final List<Source> sources;
  private final List<Sought> sought = new ArrayList<>();
  private Map<@Nullable String, KeyIndex> byKey = Map.of();
  private List<Shortfall> shortfalls = List.of();

  Explanation(Explainer job, Limits limits, List<ReportRecord> reports, List<ScanSplit> splits) {
    this.job = job;
    this.splits = splits;
    this.sources = splits.stream().map(Source::of).distinct().toList();
    boolean bySource =
        job.ids() == null && sources.stream().map(Source::sign).distinct().count() > 1;
    this.context =
        new Evidence.Context(limits, job.spec().scale(), bySource, job.ids(), new Versions());
    int count = 0;
    for (ReportRecord report : reports) {
      ReportSpan span = ReportSpan.of(report, job.windows());
      List<Evidence> entries = new ArrayList<>();
      for (int i = 0; i < report.getEntries().size() && count < Explainer.MAX_ENTRIES; i++) {
        entries.add(new Evidence(context, count++, report.getEntries().get(i), span));
      }
      sought.add(new Sought(report, span, entries));
    }
  }

  void gather() throws InterruptedException {
    byKey = index(entry -> true);
    shortfalls = scan(byKey);
    if (job.ids() != null) {
      context.versions().decode();
      Map<@Nullable String, KeyIndex> again = index(Evidence::narrow);
      if (!again.isEmpty()) {
        shortfalls = Stream.concat(shortfalls.stream(), scan(again).stream()).toList();
      }
    }
  }

  private Map<@Nullable String, KeyIndex> index(Predicate<Evidence> wanted) {
    Map<@Nullable String, KeyIndex> index = new HashMap<>();
    for (Sought one : sought) {
      for (int i = 0; i < one.entries().size(); i++) {
        if (wanted.test(one.entries().get(i))) {
          index
              .computeIfAbsent(
                  one.report().getKey(), key -> new KeyIndex(one.span().windows(), sources.size()))
              .add(
                  one.report().getEntries().get(i).getId(), one.span().end(), one.entries().get(i));
        }
      }
    }
    return index;
  }

  private List<Shortfall> scan(Map<@Nullable String, KeyIndex> index) throws InterruptedException {
    ReportSpan last =
        sought.stream()
            .filter(one -> !one.entries().isEmpty())
            .map(Sought::span)
            .max(Comparator.comparingLong(ReportSpan::end))
            .orElseThrow();
    EvidenceVisitor.Search search =
        new EvidenceVisitor.Search(index, job::reportedId, last, context.limits().chars());
    IdentityHashMap<ScanSplit, Integer> order = new IdentityHashMap<>();
    splits.forEach(split -> order.put(split, order.size()));
    return job.scan()
        .run(
            splits,
            split ->
                new EvidenceVisitor(
                    search,
                    split,
                    Objects.requireNonNull(order.get(split)),
                    sources.indexOf(Source.of(split))));
  }

  Explainer.Result result() {
    FieldDiff diff = new FieldDiff(context.limits().chars());
    List<ReportRecord> reports = new ArrayList<>();
    boolean lacksRecords = false;
    boolean addsUp = true;
    for (Sought one : sought) {
      ReportRecord report = ReportSchemas.copy(one.report());
      if (!one.entries().isEmpty()) {
        InputCheck input =
            InputCheck.of(report, (name, sign) -> updates(one, new Source(name, sign)), shortfalls);
        List<EntryRecord> entries = new ArrayList<>(report.getEntries());
        for (int i = 0; i < one.entries().size(); i++) {
          entries.set(i, one.entries().get(i).explained(input, diff));
          addsUp &= one.entries().get(i).addsUp();
        }
        report.setEntries(entries);
        lacksRecords |= input.lacksRecords();
      }
      reports.add(Explainer.unexplainedFrom(one.entries().size(), report));
    }
    return new Explainer.Result(reports, lacksRecords, addsUp);
  }

  private long updates(Sought one, Source source) {
    KeyIndex key = Objects.requireNonNull(byKey.get(one.report().getKey()));
    return sources.contains(source) ? key.updates(sources.indexOf(source), one.span()) : 0;
  }
}
