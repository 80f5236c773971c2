package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.avro.v2.SourceRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/**
 * Splits a report into parts that each fit a Kafka record. {@link JoinedDetails} reassembles their
 * sources and caveats.
 *
 * <p>Every part repeats the sources and caveats, unless they would crowd out the entries. Then they
 * follow the entries in parts of their own, and every part still has a caveat of each kind: no part
 * looks more reliable than its report.
 */
public final class ReportSplitter {
  /** More than the names and punctuation of an entry take in JSON. */
  private static final int ENTRY_SYNTAX_BYTES = 48;

  /** What an entry's kind takes in JSON. */
  private static final int KIND_BYTES = 17;

  /**
   * Each entry also counts as its id and this much against the whole limit. Users have set {@code
   * --part-bytes} by the parts that this gives, so parts must not grow fuller.
   */
  private static final int ENTRY_NOMINAL_BYTES = 128;

  /** For part numbers and array lengths, which are not known when the rest is measured. */
  private static final int COUNTER_BYTES = 20;

  /** The bytes that a part may use for its lists even if a huge key has used up the limit. */
  private static final int MIN_ROOM = 120;

  private final ReportRecord report;
  private final int maxBytes;
  private final List<String> kinds;
  private final List<ReportRecord> parts = new ArrayList<>();

  private ReportSplitter(ReportRecord report, int maxBytes) {
    this.report = report;
    this.maxBytes = maxBytes;
    this.kinds = CaveatSummary.kinds(report.getCaveats());
  }

  /**
   * Returns the parts. Only a key or an id that is itself too long makes one exceed the limit.
   *
   * @param recordBytes gives the size of a part's Kafka record, header included
   */
  public static List<ReportRecord> split(
      ReportRecord report, int maxBytes, ToLongFunction<ReportRecord> recordBytes) {
    return new ReportSplitter(report, maxBytes).split(recordBytes);
  }

  private List<ReportRecord> split(ToLongFunction<ReportRecord> recordBytes) {
    long limit = (long) maxBytes - COUNTER_BYTES;
    List<EntryRecord> entries = report.getEntries();
    List<SourceRecord> sources = report.getSources();
    List<CaveatRecord> caveats = report.getCaveats();
    long all = entries.stream().mapToLong(ReportSplitter::size).sum();
    long largest = entries.stream().mapToLong(ReportSplitter::size).max().orElse(0);
    long besideDetails = limit - recordBytes.applyAsLong(part(List.of(), sources, caveats));
    long room =
        Math.max(MIN_ROOM, limit - recordBytes.applyAsLong(part(List.of(), List.of(), List.of())));
    if (besideDetails >= Math.min(all, Math.max(room / 2, largest))) {
      addEntries(besideDetails, sources, caveats);
    } else {
      addEntries(room, List.of(), List.of());
      addDetails(room);
    }
    for (int index = 0; index < parts.size(); index++) {
      parts.get(index).setPart(index + 1);
      parts.get(index).setParts(parts.size());
    }
    return parts;
  }

  private void addEntries(long room, List<SourceRecord> sources, List<CaveatRecord> caveats) {
    for (List<EntryRecord> nominal :
        slices(report.getEntries(), entry -> ENTRY_NOMINAL_BYTES + idBytes(entry), maxBytes)) {
      slices(nominal, ReportSplitter::size, room)
          .forEach(slice -> parts.add(part(slice, sources, caveats)));
    }
  }

  private void addDetails(long room) {
    if (!report.getCaveats().isEmpty()) {
      List<CaveatRecord> caveats = report.getCaveats().stream().map(c -> fit(c, room)).toList();
      slices(caveats, ReportSplitter::size, room)
          .forEach(slice -> parts.add(part(List.of(), List.of(), slice)));
    }
    if (!report.getSources().isEmpty()) {
      List<SourceRecord> sources = report.getSources().stream().map(s -> fit(s, room)).toList();
      slices(sources, ReportSplitter::size, room)
          .forEach(slice -> parts.add(part(List.of(), slice, List.of())));
    }
  }

  /** Returns at least one slice, and as many as the items need. */
  private static <T> List<List<T>> slices(List<T> items, ToLongFunction<T> size, long room) {
    List<List<T>> slices = new ArrayList<>();
    int from = 0;
    long bytes = 0;
    for (int index = 0; index < items.size(); index++) {
      long next = size.applyAsLong(items.get(index));
      if (index > from && bytes + next > room) {
        slices.add(items.subList(from, index));
        from = index;
        bytes = 0;
      }
      bytes += next;
    }
    slices.add(items.subList(from, items.size()));
    return slices;
  }

  private ReportRecord part(
      List<EntryRecord> entries, List<SourceRecord> sources, List<CaveatRecord> caveats) {
    ReportRecord part = ReportSchemas.copy(report);
    part.setEntries(entries);
    part.setSources(sources);
    part.setCaveats(CaveatSummary.covering(caveats, kinds));
    return part;
  }

  private static CaveatRecord fit(CaveatRecord caveat, long room) {
    String kind = caveat.getKind();
    long count = caveat.getCount();
    String source =
        cut(caveat.getSource(), text -> size(new CaveatRecord(kind, text, count, "…")) <= room);
    String message =
        cut(caveat.getMessage(), text -> size(new CaveatRecord(kind, source, count, text)) <= room);
    return new CaveatRecord(kind, source, count, message);
  }

  private static SourceRecord fit(SourceRecord source, long room) {
    Function<String, SourceRecord> named =
        name -> new SourceRecord(name, source.getSign(), source.getUpdates(), source.getSum());
    return named.apply(cut(source.getName(), name -> size(named.apply(name)) <= room));
  }

  /** Returns the text, or a start of it that fits and ends in an ellipsis. */
  private static String cut(String text, Predicate<String> fits) {
    String shown = text;
    int points = text.codePointCount(0, text.length());
    while (points > 0 && !fits.test(shown)) {
      points = points * 9 / 10;
      shown = text.substring(0, text.offsetByCodePoints(0, points)) + "…";
    }
    return shown;
  }

  private static long size(EntryRecord entry) {
    int error = entry.getError() == null ? 0 : entry.getError().length();
    long bytes = entry.getKind() == null ? error : KIND_BYTES;
    // The first schema writes both halves of an entry, and they stay in one part.
    for (EntryRecord half : EntryKinds.halves(entry)) {
      bytes += ENTRY_SYNTAX_BYTES + idBytes(half) + half.getValue().length();
    }
    return bytes;
  }

  private static long idBytes(EntryRecord entry) {
    String id = entry.getId();
    long bytes = 0;
    for (int i = 0; i < id.length(); i++) {
      char c = id.charAt(i);
      bytes += c >= ' ' && c < 0x7f && c != '"' && c != '\\' ? 1 : 6;
    }
    return bytes;
  }

  /** Measured in JSON, which is never shorter than Avro. */
  private static long size(SourceRecord source) {
    return DetailsJson.ofSources(List.of(source)).length;
  }

  private static long size(CaveatRecord caveat) {
    return DetailsJson.ofCaveats(List.of(caveat)).length;
  }
}
