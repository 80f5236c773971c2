package dev.ellzero.cli.internal.demo;

import dev.ellzero.avro.UpdateRecord;
import dev.ellzero.formats.internal.options.Values;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * Five hours of amounts that go from one system to another, and what goes wrong on the way. A few
 * payments are lost, duplicated or altered. Then every fee arrives a cent short, which is far more
 * ids than a sketch holds, and a few large ones are lost among them.
 */
final class Scenario {
  static final String SENT = "sent";
  static final String RECEIVED = "received";
  static final String PAYMENTS = "payments";
  static final String FEES = "fees";
  static final int HEAVY_FEES = 5;
  static final Duration WINDOW = Duration.ofHours(1);

  private static final Instant START = Instant.parse("2026-01-05T10:00:00Z");
  private static final int MIN_FEES = 5_000;
  private static final int MAX_FEES = 300_000;
  private static final long FIRST_ID = 7_000_000_000L;

  /** What happens to one amount. */
  private enum Fault {
    NONE,
    LOST,
    DUPLICATED,
    ALTERED,
    CENT_SHORT
  }

  private static final List<List<Fault>> PAYMENT_FAULTS =
      List.of(
          List.of(),
          List.of(Fault.LOST, Fault.LOST, Fault.LOST),
          List.of(Fault.DUPLICATED, Fault.DUPLICATED),
          List.of(Fault.ALTERED, Fault.ALTERED, Fault.LOST));

  /** Where the events go. */
  @FunctionalInterface
  interface Destination {
    void send(String topic, UpdateRecord event) throws IOException;
  }

  /**
   * What one window should show.
   *
   * @param cents sent less received, for each id where that is not zero
   */
  record Planted(String key, Instant start, String story, long events, Map<Long, Long> cents) {}

  private final SplittableRandom random = new SplittableRandom(2026);
  private final Destination destination;
  private long nextId = FIRST_ID;

  private Scenario(Destination destination) {
    this.destination = destination;
  }

  /**
   * Sends about as many events as asked for, in order of time, and returns each window's expected
   * result.
   */
  static List<Planted> play(int events, Destination destination) throws IOException {
    Scenario scenario = new Scenario(destination);
    int share = events / 2 / (PAYMENT_FAULTS.size() + 1);
    List<Planted> windows = new ArrayList<>();
    for (List<Fault> faults : PAYMENT_FAULTS) {
      windows.add(scenario.window(PAYMENTS, windows.size(), share, faults, Fault.NONE));
    }
    List<Fault> heavy = Collections.nCopies(HEAVY_FEES, Fault.LOST);
    int fees = Math.max(MIN_FEES, Math.min(MAX_FEES, share));
    windows.add(scenario.window(FEES, windows.size(), fees, heavy, Fault.CENT_SHORT));
    return windows;
  }

  private Planted window(String key, int hour, int perWindow, List<Fault> rare, Fault usual)
      throws IOException {
    Instant start = START.plus(WINDOW.multipliedBy(hour));
    Map<Integer, Fault> faultAt = new HashMap<>();
    for (Fault fault : rare) {
      int place = random.nextInt(perWindow);
      while (faultAt.containsKey(place)) {
        place = random.nextInt(perWindow);
      }
      faultAt.put(place, fault);
    }
    Map<Long, Long> cents = new HashMap<>();
    long events = 0;
    for (int place = 0; place < perWindow; place++) {
      long id = nextId++;
      Instant time = start.plusMillis(WINDOW.toMillis() * place / perWindow);
      Fault fault = faultAt.getOrDefault(place, usual);
      long sent =
          fault == Fault.LOST ? random.nextInt(20_000, 90_000) : random.nextInt(100, 20_000);
      destination.send(SENT, event(key, id, sent, time));
      events++;
      long difference = sent;
      for (long received : arrivals(fault, sent)) {
        destination.send(RECEIVED, event(key, id, received, time));
        events++;
        difference -= received;
      }
      if (difference != 0) {
        cents.put(id, difference);
      }
    }
    return new Planted(key, start, story(rare, usual), events, cents);
  }

  private long[] arrivals(Fault fault, long sent) {
    return switch (fault) {
      case NONE -> new long[] {sent};
      case LOST -> new long[] {};
      case DUPLICATED -> new long[] {sent, sent};
      case ALTERED -> new long[] {sent + random.nextInt(1, 100)};
      case CENT_SHORT -> new long[] {sent - 1};
    };
  }

  private static UpdateRecord event(String key, long id, long cents, Instant time) {
    return new UpdateRecord(id, BigDecimal.valueOf(cents, 2).toPlainString(), key, time);
  }

  private static String story(List<Fault> rare, Fault usual) {
    List<String> clauses = new ArrayList<>();
    for (Fault fault : Fault.values()) {
      int count = Collections.frequency(rare, fault);
      if (count > 0) {
        clauses.add(count + " " + Values.spelling(fault));
      }
    }
    if (usual == Fault.CENT_SHORT) {
      clauses.add("and all the others a cent short");
    }
    return clauses.isEmpty() ? "no fault" : String.join(", ", clauses);
  }
}
