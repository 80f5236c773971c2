package dev.ellzero.flink.internal.sender;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.SourceName;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.formats.internal.time.Windows;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** The senders of each topic of sketches, as their heartbeats describe them. */
public final class SenderTable {
  /**
   * How long after its last heartbeat a sender that never closed may have handled messages. Later
   * windows are in doubt only if a stamp names it.
   */
  static final long AFTERLIFE_MILLIS = 30_000;

  /** A producer that has died did so about this long after its last heartbeat at the latest. */
  private static final long LAST_SENDS_MILLIS = 5_000;

  private final Windows windows;
  private final List<SourceName> topics;
  private final List<SourceName> dataTopics;

  /** By source and instance. */
  private final Map<Integer, Map<Long, Sender>> senders = new TreeMap<>();

  private final Map<Integer, String> parties = new HashMap<>();

  public SenderTable(Windows windows, List<SourceName> sources) {
    this.windows = windows;
    this.topics =
        sources.stream()
            .filter(source -> source.holdsSketches() && source.name().startsWith("kafka:"))
            .toList();
    this.dataTopics =
        sources.stream()
            .filter(source -> !source.holdsSketches() && source.name().startsWith("kafka:"))
            .toList();
  }

  /** Stops the job if a heartbeat shows that its source would sum what must not be summed. */
  public void checkParty(Heartbeat heartbeat) {
    String party = parties.computeIfAbsent(heartbeat.source, source -> heartbeat.party());
    if (!party.equals(heartbeat.party())) {
      String topic =
          topics.stream()
              .filter(source -> source.index() == heartbeat.source)
              .map(SourceName::name)
              .collect(Collectors.joining());
      throw NonRecoverable.because(
          "%s has the sketches of %s and of %s, whose sum would mean nothing. Give each an ellzero.topic of its own, or put --with group=NAME after the source"
              .formatted(topic, party, heartbeat.party()));
    }
  }

  /** Takes a heartbeat. The sketches that its sender sent before it must be in the state. */
  public void add(Heartbeat heartbeat) {
    checkParty(heartbeat);
    senders
        .computeIfAbsent(heartbeat.source, source -> new LinkedHashMap<>())
        .computeIfAbsent(heartbeat.record.getInstance(), instance -> new Sender())
        .add(heartbeat, windows);
  }

  /** Returns the heartbeats from which {@link #add} makes this table again. */
  public List<Heartbeat> heartbeats() {
    return senders.values().stream()
        .flatMap(instances -> instances.values().stream())
        .flatMap(sender -> sender.history.stream())
        .toList();
  }

  /** Forgets what concerns no window that is kept. A source keeps one sender, for its party. */
  public void expire(long watermark) {
    if (Windows.isInRange(watermark)) {
      long horizon = watermark - windows.retention() - windows.span() - AFTERLIFE_MILLIS;
      for (Map<Long, Sender> instances : senders.values()) {
        instances.values().forEach(sender -> sender.forgetBefore(horizon));
        instances.values().removeIf(s -> instances.size() > 1 && s.latest().madeAt < horizon);
      }
    }
  }

  /**
   * Returns the panes, from that of one time up to another time, in which a producer may have sent
   * messages of which it has told nothing. They need a report although no sketch has come for them.
   */
  public SortedSet<Long> untoldPanes(long from, long to) {
    SortedSet<Long> panes = new TreeSet<>();
    for (SourceName source : topics) {
      for (Sender sender : of(source)) {
        Heartbeat last = sender.latest();
        // Earlier windows are in its list of pending sketches, if it has anything of them.
        long first = Math.max(Windows.isInRange(from) ? windows.paneOf(from) : from, last.madeAt);
        long end = Math.min(to, last.madeAt + LAST_SENDS_MILLIS);
        if (last.isProducer()
            && !last.status.getClosed()
            && first <= end
            && Windows.isInRange(first)) {
          for (long pane = windows.paneOf(first); pane <= end; pane += windows.pane()) {
            panes.add(pane);
          }
        }
      }
    }
    return panes;
  }

  /** Returns why a window may lack sketches, each reason with its count. */
  public Map<Cause, Long> doubts(AuditedWindow window) {
    Map<Cause, Long> found = new HashMap<>(window.coverage().causes);
    for (SourceName source : topics) {
      Collection<Sender> all = of(source);
      BiConsumer<Caveat.Kind, String> doubt =
          (kind, message) -> found.put(Cause.passing(kind, source.index(), message), 0L);
      if (all.isEmpty() && !window.hasUpdatesOf().test(source.index())) {
        doubt.accept(Caveat.Kind.SENDER_MISSING, "No sender has written to it.");
      }
      if (all.stream().anyMatch(sender -> sender.latest().isConsumer())) {
        new GroupProgress(all, window, doubt).check();
      } else {
        checkProducers(all, window, doubt);
      }
      for (Sender sender : all) {
        if (sender.scattered) {
          doubt.accept(
              Caveat.Kind.SENDER_MISSING,
              "The records of "
                  + sender.latest().name
                  + " are in several partitions, and may count twice.");
        }
      }
    }
    if (isOfAnotherTopic(window)) {
      String message =
          "It has no message of this origin topic and window, and may not be a copy of that topic.";
      dataTopics.forEach(
          source -> found.put(Cause.passing(Caveat.Kind.BEHIND, source.index(), message), 0L));
    }
    return found;
  }

  /** Clients tell of all their topics, and not only of those that the job reads by their stamps. */
  private boolean isOfAnotherTopic(AuditedWindow window) {
    return !dataTopics.isEmpty()
        && dataTopics.stream()
            .noneMatch(
                source ->
                    source.name().equals("kafka:" + window.key())
                        || window.hasUpdatesOf().test(source.index()))
        && senders.values().stream()
            .flatMap(instances -> instances.values().stream())
            .anyMatch(sender -> sender.latest().isProducer() || sender.latest().isConsumer());
  }

  private Collection<Sender> of(SourceName source) {
    return senders.getOrDefault(source.index(), Map.of()).values();
  }

  private void checkProducers(
      Collection<Sender> all, AuditedWindow window, BiConsumer<Caveat.Kind, String> doubt) {
    Set<String> missing = new HashSet<>();
    for (Sender sender : all) {
      Heartbeat last = sender.latest();
      if (last.isProducer()
          && !last.hasSent(window.end())
          && last.startedAt < window.end()
          && window.mayConcern(last)) {
        missing.add(last.name);
      }
    }
    if (all.stream().allMatch(sender -> sender.latest().isProducer())) {
      window.coverage().producers.entrySet().stream()
          .filter(named -> !hasSent(named.getKey(), window.end()))
          .forEach(named -> missing.add(named.getValue()));
    }
    for (String name : missing) {
      doubt.accept(
          Caveat.Kind.SENDER_MISSING,
          "The producer " + name + " has not sent its sketch of this window.");
    }
  }

  private boolean hasSent(long instance, long end) {
    return senders.values().stream()
        .map(instances -> instances.get(instance))
        .anyMatch(sender -> sender != null && sender.latest().hasSent(end));
  }
}
