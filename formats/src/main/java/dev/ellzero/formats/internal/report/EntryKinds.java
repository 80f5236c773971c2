package dev.ellzero.formats.internal.report;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.KindCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.LongStream;

/**
 * The entries of {@code --compare}, and their halves. A half counts an id's records that one side
 * has and the other lacks: above zero for the plus sources, below for the minus sources. An id with
 * both halves has changed records, as many as the smaller half counts.
 */
public final class EntryKinds {
  /** The id is more often in the plus sources. */
  public static final String LOST = "lost";

  /** The id is more often in the minus sources. */
  public static final String EXTRA = "extra";

  /** The id is as often on both sides, but with other cells. */
  public static final String CHANGED = "changed";

  /** Ends the reason of a report whose entries are halves, since some of them are missing. */
  public static final String UNPAIRED =
      "No kinds are given: a changed record counts twice here, and an entry may be one half of a change, not a lost or extra record.";

  private EntryKinds() {}

  /** Returns one entry for each id, from all its halves, which must stand together. */
  public static List<EntryRecord> pair(List<EntryRecord> halves) {
    List<EntryRecord> entries = new ArrayList<>(halves.size());
    int next = 0;
    while (next < halves.size()) {
      EntryRecord first = halves.get(next);
      long plus = 0;
      long minus = 0;
      for (; next < halves.size() && halves.get(next).getId().equals(first.getId()); next++) {
        long count = Long.parseLong(halves.get(next).getValue());
        plus += Math.max(0, count);
        minus += Math.max(0, -count);
      }
      entries.add(entry(first, plus, minus));
    }
    return entries;
  }

  private static EntryRecord entry(EntryRecord half, long plus, long minus) {
    // Most entries have one half, and can share its text.
    String net = Long.toString(plus - minus);
    EntryRecord entry =
        ReportSchemas.entry(
            half.getId(),
            net.equals(half.getValue()) ? half.getValue() : net,
            null,
            half.getTruncated());
    entry.setKind(plus > minus ? LOST : plus < minus ? EXTRA : CHANGED);
    long changed = Math.min(plus, minus);
    entry.setChangedRecords(changed == changedRecords(entry) ? null : changed);
    return entry;
  }

  /** Undoes {@link #pair}. An entry without changed records is its own only half. */
  public static List<EntryRecord> halves(EntryRecord entry) {
    long changed = changedRecords(entry);
    if (changed == 0) {
      return List.of(entry);
    }
    long net = Long.parseLong(entry.getValue());
    return LongStream.of(Math.max(net, 0) + changed, Math.min(net, 0) - changed)
        .mapToObj(
            count ->
                ReportSchemas.entry(
                    entry.getId(), Long.toString(count), null, entry.getTruncated()))
        .toList();
  }

  private static long changedRecords(EntryRecord entry) {
    return Objects.requireNonNullElse(
        entry.getChangedRecords(), CHANGED.equals(entry.getKind()) ? 1L : 0L);
  }

  /** Returns how many entries there are of each kind. */
  public static KindCounts count(List<EntryRecord> entries) {
    return new KindCounts(count(entries, LOST), count(entries, EXTRA), count(entries, CHANGED));
  }

  private static long count(List<EntryRecord> entries, String kind) {
    return entries.stream().filter(entry -> kind.equals(entry.getKind())).count();
  }
}
