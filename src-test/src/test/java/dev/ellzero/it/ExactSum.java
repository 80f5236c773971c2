package dev.ellzero.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.formats.internal.report.ReportSchemas;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/** The right answer, from every update kept in a list. It shares no code with the product. */
public final class ExactSum {
  /** A key and the start of a window; either may be null. */
  public record Slot(String key, Instant start) {}

  private record Update(String key, String id, BigDecimal value, Instant time) {}

  private final List<Update> updates = new ArrayList<>();

  /** Adds an update; the value is any number, or its text. */
  public synchronized void add(String key, Object id, Object value, Instant time) {
    updates.add(new Update(key, id.toString(), new BigDecimal(value.toString()), time));
  }

  /** Returns the non-zero sums of one key, as plain text by id. */
  public synchronized Map<String, String> total(String key) {
    Map<String, BigDecimal> sums = new HashMap<>();
    updates.stream()
        .filter(update -> Objects.equals(update.key(), key))
        .forEach(update -> sums.merge(update.id(), update.value(), BigDecimal::add));
    return nonZero(sums);
  }

  /** Returns the non-zero sums of each tumbling window that has an update. */
  public Map<Slot, Map<String, String>> windows(Duration size) {
    return windows(size, size, false);
  }

  /** Returns the same for sliding windows; with {@code changes}, each minus the one before. */
  public synchronized Map<Slot, Map<String, String>> windows(
      Duration size, Duration slide, boolean changes) {
    Map<Slot, Map<String, BigDecimal>> sums = new HashMap<>();
    long step = slide.toMillis();
    for (Update update : updates) {
      long time = update.time().toEpochMilli();
      for (long at = Math.floorDiv(time, step) * step; at + size.toMillis() > time; at -= step) {
        sums.computeIfAbsent(new Slot(update.key(), Instant.ofEpochMilli(at)), s -> new HashMap<>())
            .merge(update.id(), update.value(), BigDecimal::add);
        if (changes) {
          Slot next = new Slot(update.key(), Instant.ofEpochMilli(at + step));
          sums.computeIfAbsent(next, s -> new HashMap<>())
              .merge(update.id(), update.value().negate(), BigDecimal::add);
        }
      }
    }
    Map<Slot, Map<String, String>> windows = new HashMap<>();
    sums.forEach((slot, ids) -> windows.put(slot, nonZero(ids)));
    return windows;
  }

  private static Map<String, String> nonZero(Map<String, BigDecimal> sums) {
    Map<String, String> text = new TreeMap<>();
    sums.forEach(
        (id, sum) -> {
          if (sum.signum() != 0) {
            text.put(id, sum.stripTrailingZeros().toPlainString());
          }
        });
    return text;
  }

  /** Returns a report's entries, after checking that it is EXACT and names no id twice. */
  public static Map<String, String> exact(ReportRecord report) {
    assertThat(report.getStatus()).as(report::getReason).isEqualTo(ReportStatus.EXACT);
    Map<String, String> entries = new TreeMap<>();
    report.getEntries().forEach(entry -> entries.put(entry.getId(), entry.getValue()));
    assertThat(entries).hasSameSizeAs(report.getEntries());
    return entries;
  }

  /** Returns the same for a report in the second schema, whatever its caveats. */
  public static Map<String, String> exact(dev.ellzero.avro.v2.ReportRecord report) {
    return exact(ReportSchemas.toFirst(report));
  }

  /** Returns EXACT reports of either schema by key and window; none may come twice. */
  public static Map<Slot, Map<String, String>> bySlot(List<? extends SpecificRecord> reports) {
    Map<Slot, Map<String, String>> slots = new HashMap<>();
    for (SpecificRecord record : reports) {
      ReportRecord report =
          record instanceof dev.ellzero.avro.v2.ReportRecord second
              ? ReportSchemas.toFirst(second)
              : (ReportRecord) record;
      Slot slot = new Slot(report.getKey(), report.getWindowStart());
      assertThat(slots.put(slot, exact(report))).as("a second report of %s", slot).isNull();
    }
    return slots;
  }
}
