package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.located.Entries;
import dev.ellzero.sketch.internal.located.Recovery;
import java.math.BigDecimal;
import java.util.AbstractList;
import java.util.List;
import java.util.RandomAccess;

/** Turns the words and units of a located decode into the public {@link Decoded}. */
final class LocatedReport {
  private LocatedReport() {}

  static Decoded of(LocatedSpec spec, Recovery recovery) {
    if (recovery instanceof Recovery.Complete complete) {
      List<Entry> entries = new EntryList(spec, complete.entries(), false);
      return new Decoded(Status.EXACT, entries, entries.size(), null, null, null);
    }
    if (recovery instanceof Recovery.Stalled stalled) {
      long support = stalled.support();
      List<Entry> entries = new EntryList(spec, stalled.entries(), false);
      return new Decoded(
          Status.PARTIAL, entries, support, suggest(spec, support), null, overload(spec, support));
    }
    if (recovery instanceof Recovery.Heaviest heaviest) {
      long support = heaviest.support();
      List<Entry> entries = new EntryList(spec, heaviest.entries(), true);
      BigDecimal missedBelow = FixedPoint.decimal(heaviest.missedBelow(), spec.scale());
      String reason =
          (entries.isEmpty() ? "no heavy entry stands out from the rest; " : "")
              + overload(spec, support);
      return new Decoded(
          Status.APPROXIMATE, entries, support, suggest(spec, support), missedBelow, reason);
    }
    String reason =
        "the checksum disagrees: a sum has left the value range, which ends at "
            + FixedPoint.decimal(FixedPoint.MAX_UNITS, spec.scale()).toPlainString()
            + (spec.scale() > 0 ? "; use a smaller scale" : "; use a larger unit");
    long support = ((Recovery.Inconsistent) recovery).support();
    return new Decoded(Status.FAILED, List.of(), support, null, null, reason);
  }

  /** Allows for the estimate being low by a factor of 1.5, and rounds up to two digits. */
  private static long suggest(LocatedSpec spec, long support) {
    long needed = (3 * Math.max(support, spec.capacity()) + 1) / 2;
    long step = 1;
    while (needed > 100 * step) {
      step *= 10;
    }
    return (needed + step - 1) / step * step;
  }

  private static String overload(LocatedSpec spec, long support) {
    long suggested = suggest(spec, support);
    return "about "
        + support
        + " ids are not zero and the capacity is "
        + spec.capacity()
        + (suggested <= LocatedSpec.MAX_CAPACITY
            ? "; a capacity of " + suggested + " would list them all"
            : "; no one sketch can list them all, so split them by key or window");
  }

  /** Sorted entries that become objects when read, so a million of them take 20 MB, not 150. */
  private static final class EntryList extends AbstractList<Entry> implements RandomAccess {
    private final LocatedSpec spec;
    private final Entries entries;
    private final boolean estimates;
    private final int[] order;

    EntryList(LocatedSpec spec, Entries entries, boolean estimates) {
      this.spec = spec;
      this.entries = entries;
      this.estimates = estimates;
      order = entries.order();
    }

    @Override
    public Entry get(int position) {
      int index = order[position];
      long[] id = entries.id(index);
      return new Entry(
          spec.codec().print(id),
          FixedPoint.decimal(entries.units(index), spec.scale()),
          estimates ? FixedPoint.decimal(entries.error(index), spec.scale()) : null,
          spec.codec().isTruncated(id));
    }

    @Override
    public int size() {
      return order.length;
    }
  }
}
