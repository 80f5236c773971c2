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
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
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
   */
  Map<Long, Long> behind(int index, EntryRecord entry) {
    Map<Long, Long> earlier = sums(index, ReportSpan.Part.EARLIER);
    Map<Long, Long> own = sums(index, ReportSpan.Part.OWN);
    Map<Long, Long> later = sums(index, ReportSpan.Part.LATER);
    Map<Long, Long> found = new HashMap<>();
    own.forEach((version, sum) -> found.put(version, sum + later.getOrDefault(version, 0L)));
    found.keySet().removeAll(earlier.keySet());
    found.values().removeIf(sum -> sum == 0);
    if (entry.getKind() == null) {
      // The entry is one half of a report that is not EXACT, and does not say which.
      found.values().removeIf(sum -> sum != Long.parseLong(entry.getValue()));
      return found;
    }
    for (int sign : new int[] {1, -1}) {
      long expected = side(EntryKinds.halves(entry).stream().map(Versions::count), sign);
      if (expected != 0 && side(found.values().stream(), sign) == 0) {
        // Settling joins a change's other half from a later window.
        later.forEach(
            (version, sum) -> {
              if (sum * sign > 0 && !own.containsKey(version) && !earlier.containsKey(version)) {
                found.put(version, sum);
              }
            });
      }
      if (side(found.values().stream(), sign) != expected) {
        return Map.of();
      }
    }
    return found;
  }

  private Map<Long, Long> sums(int entry, ReportSpan.Part part) {
    return decoded == null ? Map.of() : decoded.getOrDefault(slot(entry, part), Map.of());
  }

  private static long count(EntryRecord half) {
    return Long.parseLong(half.getValue());
  }

  private static long side(Stream<Long> sums, int sign) {
    return sums.filter(sum -> sum * sign > 0).mapToLong(Long::longValue).sum();
  }
}
