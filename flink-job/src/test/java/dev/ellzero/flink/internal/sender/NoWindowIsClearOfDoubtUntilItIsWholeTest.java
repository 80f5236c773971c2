package dev.ellzero.flink.internal.sender;

import static dev.ellzero.flink.internal.sender.TestHeartbeats.consumer;
import static dev.ellzero.flink.internal.sender.TestHeartbeats.producer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ConsumedOffsets;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.formats.internal.time.Windows;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Models clients that lose no message, while their records are delayed, their group lags and
 * rebalances, and some are killed. A window without doubts must then have every message on both
 * sides.
 */
class NoWindowIsClearOfDoubtUntilItIsWholeTest {
  private static final long WINDOW = 20_000;
  private static final long LAST_SEND = 120_000;
  private static final int PARTITIONS = 2;

  private record Message(long window, Client producer) {}

  private record Delivery(long at, Runnable action) {}

  private final class Client {
    final String name = "client " + clients.size();
    final long startedAt = now;
    final boolean produces;
    final Map<Long, Coverage> coverages = new HashMap<>();
    final Map<Long, Integer> counts = new HashMap<>();
    final Map<Integer, ConsumedOffsets> positions = new HashMap<>();
    final Deque<Delivery> outbox = new ArrayDeque<>();
    final int phase = random.nextInt(2);
    boolean alive = true;

    Client(boolean produces) {
      this.produces = produces;
      clients.add(this);
      report(false);
    }

    Coverage count(long window) {
      counts.merge(window, produces ? 1 : -1, Integer::sum);
      return coverages.computeIfAbsent(window, absent -> new Coverage());
    }

    void report(boolean closed) {
      for (long window : List.copyOf(counts.keySet())) {
        if (closed || window + WINDOW <= now - 1_000) {
          int count = counts.remove(window);
          Coverage coverage = coverages.remove(window);
          send(
              () -> {
                received.merge(window, count, Integer::sum);
                covered.computeIfAbsent(window, absent -> new Coverage()).add(coverage);
              });
        }
      }
      Heartbeat heartbeat =
          produces
              ? producer(name, startedAt, now, closed)
              : consumer(name, startedAt, now, closed, List.copyOf(positions.values()));
      send(() -> table.add(heartbeat));
    }

    /** An announcement is on its way before the first message. */
    private void send(Runnable action) {
      boolean slow = troubled && now > startedAt && random.nextInt(20) == 0;
      outbox.add(new Delivery(now + (slow ? random.nextInt(25_000) : 0), action));
    }
  }

  private final List<Client> clients = new ArrayList<>();
  private final List<List<Message>> log = List.of(new ArrayList<>(), new ArrayList<>());
  private final int[] consumed = new int[PARTITIONS];
  private final Client[] owners = new Client[PARTITIONS];
  private final Map<Long, Integer> received = new HashMap<>();
  private final Map<Long, Coverage> covered = new HashMap<>();
  private final SenderTable table =
      new SenderTable(
          new Windows(
              Duration.ofMillis(WINDOW),
              Duration.ofMillis(WINDOW),
              false,
              Duration.ofHours(1),
              Duration.ZERO),
          TestHeartbeats.SOURCES);
  private Random random;
  private boolean troubled;
  private long now = 1_000;
  private long lagUntil;

  static IntStream seeds() {
    return IntStream.range(0, 150);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void inAnyRun(int seed) {
    random = new Random(seed);
    troubled = seed % 10 > 0;
    boolean kills = seed % 2 == 1;
    List.of(true, true, false, false, false).forEach(Client::new);
    for (; now < LAST_SEND + 120_000; now += 1_000) {
      step(kills);
      for (long start = 0; start + WINDOW + 10_000 <= now; start += WINDOW) {
        boolean clear = doubts(start).isEmpty();
        if (clear) {
          assertThat(received.getOrDefault(start, 0)).as("at %d of %d", now, start).isZero();
        }
        assertThat(clear || troubled).as("an undisturbed run has no doubt").isTrue();
      }
    }
    for (long start = 0; !kills && start < LAST_SEND; start += WINDOW) {
      assertThat(doubts(start)).isEmpty();
    }
  }

  private Map<Cause, Long> doubts(long start) {
    return table.doubts(
        new AuditedWindow(
            "orders",
            start,
            start + WINDOW,
            Long.MAX_VALUE,
            now - 10_000,
            covered.getOrDefault(start, new Coverage()),
            source -> false,
            () -> received.getOrDefault(start, 0) == 0));
  }

  private void step(boolean kills) {
    if (troubled && now < LAST_SEND && random.nextInt(15) == 0) {
      Client leaving = any(random.nextBoolean());
      leaving.alive = false;
      if (kills && random.nextBoolean()) {
        leaving.outbox.clear();
      } else {
        leaving.report(true);
      }
      new Client(leaving.produces);
    }
    lagUntil = troubled && now < LAST_SEND && random.nextInt(30) == 0 ? now + 40_000 : lagUntil;
    for (int partition = 0; partition < PARTITIONS; partition++) {
      produceAndConsume(partition);
    }
    for (Client client : clients) {
      if (client.alive && now / 1_000 % 2 == client.phase) {
        client.report(false);
      }
      while (!client.outbox.isEmpty() && client.outbox.element().at() <= now) {
        client.outbox.remove().action().run();
      }
    }
  }

  private void produceAndConsume(int partition) {
    List<Message> messages = log.get(partition);
    if (now < LAST_SEND) {
      Message message = new Message(now / WINDOW * WINDOW, any(true));
      message
          .producer()
          .count(message.window())
          .addWritten(
              new Coverage.Partition("c", "orders", partition), messages.size(), messages.size());
      messages.add(message);
    }
    if (owners[partition] == null || !owners[partition].alive || random.nextInt(4) == 0) {
      owners[partition] = any(false);
    }
    Client owner = owners[partition];
    for (int n = 0; n < 3 && now >= lagUntil && consumed[partition] < messages.size(); n++) {
      long offset = consumed[partition]++;
      Message message = messages.get((int) offset);
      owner.count(message.window()).addProducer(message.producer().name.hashCode(), "named");
      ConsumedOffsets before = owner.positions.get(partition);
      owner.positions.put(
          partition,
          new ConsumedOffsets(
              "orders", partition, before == null ? offset : before.getFirst(), offset));
    }
  }

  private Client any(boolean produces) {
    List<Client> alive = clients.stream().filter(c -> c.alive && c.produces == produces).toList();
    return alive.get(random.nextInt(alive.size()));
  }
}
