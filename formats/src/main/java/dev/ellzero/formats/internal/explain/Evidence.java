package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.formats.internal.compare.PairedIds;
import dev.ellzero.formats.internal.report.ReportSchemas;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.Update;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What has been found of one entry's records. The scan's threads share it. */
final class Evidence {
  /** A change has two versions. An id with more is read again for those that do not cancel. */
  private static final int MAX_ROWS = 2;

  /** The record that a visitor is at. */
  interface Found {
    Place place();

    SourceSpec source();

    /** Returns the record as an entry shows it, with what it adds to the entry. */
    InputRecord describe(long time, BigDecimal value);
  }

  /**
   * What all entries share.
   *
   * @param bySource whether the two sides are the plus and the minus sources; if not, they are the
   *     records that add and those that subtract
   * @param ids null without {@code --compare}
   */
  record Context(
      Limits limits, int scale, boolean bySource, @Nullable PairedIds ids, Versions versions) {}

  /** The first record of a version; its cells are null if they are not needed, or too large. */
  private record Row(Place place, long version, FieldDiff.@Nullable Side cells) {}

  private final Context context;
  private final int index;
  private final EntryRecord entry;
  private final ReportSpan span;
  private final Map<Long, Row> rows = new HashMap<>();
  private RecordSample sample;
  private long records;

  /** It may overflow on the way, and still ends right. */
  private long units;

  private boolean moreVersions;

  /** Under {@code --compare} and {@code --settle}, whether other windows have the id too. */
  private boolean inNeighbours;

  private @Nullable String wholeId;

  /** Under {@code --compare}, the versions that make up the entry; null during the first scan. */
  private @Nullable Map<Long, Long> unmatched;

  Evidence(Context context, int index, EntryRecord entry, ReportSpan span) {
    this.context = context;
    this.index = index;
    this.entry = entry;
    this.span = span;
    this.sample = new RecordSample(context.limits().recordsASide());
  }

  /** Takes a record with those of its updates that have the entry's key and id. */
  synchronized void add(Found record, List<Update> updates) {
    Update last = null;
    long added = 0;
    for (Update update : updates) {
      int weight = span.weight(update.time);
      if (weight != 0 && counts(record, update, weight)) {
        last = update;
        added += weight * update.units;
      }
    }
    if (last == null) {
      return;
    }
    if (unmatched == null) {
      records++;
      units += added;
    }
    if (entry.getTruncated() && wholeId == null) {
      String id = last.compared == null ? last.id.toString() : last.compared.id();
      wholeId = Limits.cut(id, context.limits().idChars());
    }
    long time = last.time;
    BigDecimal value = decimal(added);
    sample.offer(
        context.bySource() ? record.source().sign() > 0 : added >= 0,
        record.place(),
        () -> record.describe(time, value));
  }

  /** Notes an update's version, and returns whether the update is one of those behind the entry. */
  private boolean counts(Found record, Update update, int weight) {
    PairedIds ids = context.ids();
    ReportSpan.Part part = span.partOf(update.time);
    if (ids == null) {
      return part != ReportSpan.Part.EARLIER;
    }
    long version = ids.cellsHash(update.id.toString());
    if (unmatched == null) {
      context.versions().add(index, part, version, weight * Long.signum(update.units));
      inNeighbours |= part != ReportSpan.Part.OWN;
    }
    if (part == ReportSpan.Part.EARLIER || (unmatched != null && !unmatched.containsKey(version))) {
      return false;
    }
    // The second scan knows each version's side, and keeps one row for each side.
    long slot = unmatched == null ? version : Long.signum(unmatched.getOrDefault(version, 0L));
    Row kept = rows.get(slot);
    if (kept == null && rows.size() == MAX_ROWS) {
      moreVersions = true;
    } else if (kept == null || record.place().compareTo(kept.place()) < 0) {
      FieldDiff.Side cells =
          Versions.hasChange(entry)
              ? FieldDiff.Side.within(context.limits().rowBytes(), record.source(), update)
              : null;
      rows.put(slot, new Row(record.place(), version, cells));
    }
    return true;
  }

  /**
   * Ends the first scan under {@code --compare}. Returns true if it met records that cancel each
   * other; they are then dropped, and a second scan must bring those that do not.
   */
  synchronized boolean narrow() {
    Map<Long, Long> found = context.versions().behind(index, entry);
    unmatched = found;
    if (found.isEmpty() || (!moreVersions && rows.keySet().equals(found.keySet()))) {
      return false;
    }
    rows.clear();
    sample = new RecordSample(context.limits().recordsASide());
    return true;
  }

  /** Returns whether the records found account for the entry, as far as that can be told. */
  synchronized boolean addsUp() {
    if (isEntangled()) {
      return true;
    }
    if (unmatched != null && context.versions().isKnown()) {
      return !unmatched.isEmpty();
    }
    BigDecimal error = new BigDecimal(Objects.requireNonNullElse(entry.getError(), "0"));
    BigDecimal off = decimal(units).subtract(new BigDecimal(entry.getValue()));
    return records > 0 && off.abs().compareTo(error) <= 0;
  }

  /**
   * Returns whether windows beyond the span decided which of the id's records make up the entry.
   */
  private boolean isEntangled() {
    return inNeighbours && records > 0 && unmatched != null && unmatched.isEmpty();
  }

  /** Returns the entry with its explanation. */
  synchronized EntryRecord explained(InputCheck input, FieldDiff diff) {
    EntryRecord explained = ReportSchemas.copy(entry);
    // A report that was read from a file may have been explained before.
    explained.setFields(null);
    List<InputRecord> shown = sample.records();
    explained.setRecords(shown);
    explained.setMoreRecords(records > shown.size() ? Long.valueOf(records - shown.size()) : null);
    explained.setWholeId(wholeId);
    List<String> notes = new ArrayList<>();
    if (!addsUp()) {
      notes.add(mismatch() + ": " + input.cause() + ".");
    } else if (input.lacksRecords()) {
      notes.add("Records may be missing here: " + input.cause() + ".");
    }
    if (wholeId != null && wholeId.length() > context.limits().idChars()) {
      notes.add("The id is too long to show whole.");
    }
    if (unmatched != null && !context.versions().isKnown()) {
      notes.add("Too many records differ to tell which of these do.");
    } else if (isEntangled()) {
      notes.add(
          "Neighbouring windows have this id too, so it cannot be told which of these records were left after settling.");
    } else if (unmatched != null && !unmatched.isEmpty() && Versions.hasChange(entry)) {
      compare(unmatched, diff, explained, notes);
    }
    explained.setNote(notes.isEmpty() ? null : String.join(" ", notes));
    return explained;
  }

  private String mismatch() {
    if (records == 0) {
      return "No record with this id was found";
    }
    return decimal(units).compareTo(new BigDecimal(entry.getValue())) == 0
        ? "The records found do not differ as reported"
        : "The records found add up to "
            + decimal(units).toPlainString()
            + ", not "
            + entry.getValue();
  }

  private void compare(
      Map<Long, Long> sums, FieldDiff diff, EntryRecord explained, List<String> notes) {
    Row plus = row(sums, 1);
    Row minus = row(sums, -1);
    if (plus == null || minus == null) {
      notes.add("The records that differ were gone when they were read again.");
    } else if (plus.cells() == null || minus.cells() == null) {
      notes.add("With so many entries, records this large are not compared field by field.");
    } else {
      explained.setFields(diff.between(plus.cells(), minus.cells(), notes::add));
      if (sums.size() > MAX_ROWS) {
        notes.add("The fields are those of each side's first record that has no equal.");
      }
    }
  }

  private @Nullable Row row(Map<Long, Long> sums, int sign) {
    return rows.values().stream()
        .filter(row -> sums.getOrDefault(row.version(), 0L) * sign > 0)
        .findFirst()
        .orElse(null);
  }

  private BigDecimal decimal(long value) {
    return BigDecimal.valueOf(value, context.scale()).stripTrailingZeros();
  }
}
