package dev.ellzero.flink.internal.caveat;

import dev.ellzero.flink.Caveat;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Gathers one report's causes into one caveat for each kind and source. */
public final class CaveatList {
  private static final int MAX_MESSAGES = 3;

  private record Group(Caveat.Kind kind, int source) {}

  private final List<SourceName> sources;
  private final Map<Group, Long> counts =
      new TreeMap<>(Comparator.comparing(Group::kind).thenComparingInt(Group::source));
  private final Map<Group, SortedSet<String>> messages = new HashMap<>();

  public CaveatList(List<SourceName> sources) {
    this.sources = sources;
  }

  /** Adds a cause that has occurred so many times. */
  public void add(Cause cause, long count) {
    Group group = new Group(cause.kind(), cause.source());
    counts.merge(group, count, Long::sum);
    messages.computeIfAbsent(group, absent -> new TreeSet<>()).add(cause.message());
  }

  /** Returns the caveats, in an order that does not depend on when their causes came. */
  public List<Caveat> toList() {
    List<Caveat> caveats = new ArrayList<>();
    counts.forEach(
        (group, count) -> {
          String message =
              Objects.requireNonNull(messages.get(group)).stream()
                  .limit(MAX_MESSAGES)
                  .collect(Collectors.joining(" "));
          caveats.add(new Caveat(group.kind(), nameOf(group.source()), count, message));
        });
    return List.copyOf(caveats);
  }

  private String nameOf(int index) {
    return sources.stream()
        .filter(source -> source.index() == index)
        .map(SourceName::name)
        .findFirst()
        .orElse("an input that the job no longer has");
  }
}
