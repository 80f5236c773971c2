package dev.ellzero.flink;

import dev.ellzero.sketch.Id;
import java.math.BigDecimal;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Takes the updates of one record. A record starts with no key and with its Flink timestamp. Only
 * ellzero implements this interface, and later releases may add to it.
 */
public interface Updates {
  /** Sets the key of the updates that follow. Each key has its own sketch and its own reports. */
  Updates key(@Nullable String key);

  /** Sets the event time of the updates that follow, in epoch milliseconds. */
  Updates time(long epochMillis);

  /** Adds a whole number to a long id. */
  void add(long id, long value);

  /** Adds a decimal to a long id. */
  void add(long id, BigDecimal value);

  /** Adds a whole number to an id of the sketch's type, given as text. */
  void add(String id, long value);

  /** Adds a decimal to an id of the sketch's type, given as text. */
  void add(String id, BigDecimal value);

  /** Adds a whole number to a UUID. */
  void add(UUID id, long value);

  /** Adds a decimal to a UUID. */
  void add(UUID id, BigDecimal value);

  /** Adds {@code units} times 10^-scale to an id, which the caller may then reuse. */
  void addUnits(Id id, long units);
}
