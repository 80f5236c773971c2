package dev.ellzero.cli.internal.sketch;

import dev.ellzero.flink.Caveat.Kind;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.sketch.internal.sender.Caveat;
import dev.ellzero.sketch.internal.sender.StatusBody.Fault;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What is wrong with the input for every key. It goes into the file, so it names no source. */
final class InputFaults {
  /** Keeps the record that lists the faults under its size limit. */
  private static final int MAX_FINDINGS = 100;

  private record Cause(Kind kind, String message, boolean isBounded) {}

  private final Map<Cause, Fault> faults = new LinkedHashMap<>();
  private final Map<Finding, Long> findings = new LinkedHashMap<>();

  /** Notes a fault that may touch any time. */
  void add(Kind kind, String message, long count) {
    add(kind, message, count, Long.MIN_VALUE, Long.MAX_VALUE);
  }

  /** Notes a fault between two times, both included. Those of one cause merge into one span. */
  synchronized void add(Kind kind, String message, long count, long from, long to) {
    faults.merge(
        new Cause(kind, message, to != Long.MAX_VALUE),
        new Fault(from, to, new Caveat(kind.name(), count, message)),
        (before, unused) ->
            new Fault(
                Math.min(before.from(), from),
                Math.max(before.to(), to),
                new Caveat(kind.name(), before.caveat().count() + count, message)));
  }

  synchronized void add(Finding finding) {
    findings.merge(finding, 1L, Long::sum);
  }

  synchronized List<Fault> all() {
    Stream<Fault> found =
        findings.entrySet().stream()
            .filter(seen -> seen.getValue() >= seen.getKey().threshold())
            .limit(MAX_FINDINGS)
            .map(
                seen ->
                    new Caveat(Kind.CHANGE_STREAM.name(), seen.getValue(), seen.getKey().message()))
            .map(caveat -> new Fault(Long.MIN_VALUE, Long.MAX_VALUE, caveat));
    return Stream.concat(faults.values().stream(), found).toList();
  }
}
