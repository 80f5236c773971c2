package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.formats.internal.report.EntryKinds;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.Status;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Finds out which records of an id do not cancel under {@code --compare}. A version is one hash of
 * compared cells. An id such as a Kafka key may have millions of versions, nearly all of them on
 * both sides, so they are summed in a sketch.
 */
final class Versions {
  /** The sketch takes about 20 MB when it is full, and little while it holds few versions. */
  private static final int CAPACITY = 500_000;

  private final Sketch sketch =
      LocatedSpec.builder(CAPACITY).idType(IdType.UUID).scale(0).build().newSketch();
  private final Id id = new Id();

  /** By slot, the sum of each version that is not zero. Null if there are too many. */
  private @Nullable Map<Long, Map<Long, Long>> decoded;

  /** Returns whether an entry stands for records on both sides that differ from each other. */
  static boolean hasChange(EntryRecord entry) {
    return EntryKinds.halves(entry).size() > 1;
  }

  synchronized void add(int entry, ReportSpan.Part part, long version, int sign) {
    sketch.addUnits(id.setUuid(slot(entry, part), version), sign);
  }

  @SuppressWarnings("EnumOrdinal") // The number is never stored.
  private static long slot(int entry, ReportSpan.Part part) {
    return (long) entry << 2 | part.ordinal();
  }

  /** Ends the adding. */
  synchronized void decode() {
    Decoded found = sketch.decode();
    if (found.status() == Status.EXACT) {
      Map<Long, Map<Long, Long>> bySlot = new HashMap<>();
      for (Entry entry : found.entries()) {
        UUID parts = UUID.fromString(entry.id());
        bySlot
            .computeIfAbsent(parts.getMostSignificantBits(), slot -> new HashMap<>())
            .put(parts.getLeastSignificantBits(), entry.value().longValueExact());
      }
      decoded = bySlot;
    }
  }

  /** Returns false if more versions differ than the sketch can name. */
  boolean isKnown() {
    return decoded != null;
  }

  /**
   * Returns the versions that make up an entry, with their sums; none unless they account for it
   * exactly.
   *
   * <p>Where settling put a version depends on windows beyond the span. So each side of the entry
   * takes the likeliest group of versions that adds up to it.
   */
  Map<Long, Long> behind(int index, EntryRecord entry) {
    Map<Long, Long> earlier = sums(index, ReportSpan.Part.EARLIER);
    Map<Long, Long> own = sums(index, ReportSpan.Part.OWN);
    Map<Long, Long> later = sums(index, ReportSpan.Part.LATER);
    Map<Long, Long> begunHere = new HashMap<>();
    // An earlier window has these too, but there they may have cancelled or been reported.
    Map<Long, Long> begunAnew = new HashMap<>();
    own.forEach(
        (version, sum) ->
            (earlier.containsKey(version) ? begunAnew : begunHere)
                .put(version, sum + later.getOrDefault(version, 0L)));
    if (entry.getKind() == null) {
      // The entry is one half of a report that is not EXACT, and does not say which.
      begunHere.values().removeIf(sum -> sum != count(entry));
      return begunHere;
    }
    // Settling joins a change's other half from a later window.
    Map<Long, Long> joined = new HashMap<>(later);
    joined.keySet().removeAll(own.keySet());
    List<List<Map<Long, Long>>> groups =
        List.of(
            List.of(begunHere),
            List.of(begunHere, joined),
            List.of(begunHere, begunAnew),
            List.of(begunHere, begunAnew, joined));
    Map<Long, Long> found = new HashMap<>();
    for (int sign : new int[] {1, -1}) {
      long expected =
          EntryKinds.halves(entry).stream()
              .mapToLong(Versions::count)
              .filter(sum -> sum * sign > 0)
              .sum();
      if (expected == 0 && !earlier.isEmpty()) {
        // What this window has of that sign may be the other half of an earlier window's change.
        continue;
      }
      Optional<Map<Long, Long>> side =
          groups.stream()
              .map(group -> side(group, sign))
              .filter(sums -> sums.values().stream().mapToLong(Long::longValue).sum() == expected)
              .findFirst();
      if (side.isEmpty()) {
        return Map.of();
      }
      found.putAll(side.get());
    }
    return found;
  }

  private Map<Long, Long> sums(int entry, ReportSpan.Part part) {
    return decoded == null ? Map.of() : decoded.getOrDefault(slot(entry, part), Map.of());
  }

  private static long count(EntryRecord half) {
    return Long.parseLong(half.getValue());
  }

  private static Map<Long, Long> side(List<Map<Long, Long>> group, int sign) {
    Map<Long, Long> side = new HashMap<>();
    group.forEach(side::putAll);
    side.values().removeIf(sum -> sum * sign <= 0);
    return side;
  }
}
