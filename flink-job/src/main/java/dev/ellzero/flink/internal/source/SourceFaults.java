package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.Caveat;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.source.reader.TopicReadState;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.flink.util.clock.Clock;

/** Emits the faults of whole sources: a missing start or end, compaction, append times. */
final class SourceFaults {
  private final IngestSettings plan;
  private final Clock clock;
  private final Consumer<Notice> out;
  private final Set<Cause> told = new HashSet<>();

  SourceFaults(IngestSettings plan, Clock clock, Consumer<Notice> out) {
    this.plan = plan;
    this.clock = clock;
    this.out = out;
  }

  /** Emits a topic's new faults. It must be called before a chunk of the topic is passed on. */
  void check(int source, TopicReadState topicState) {
    topicState.requireSameTopic();
    for (TopicReadState.Start start = topicState.takeStart();
        start != null;
        start = topicState.takeStart()) {
      tell(source, start);
    }
    if (topicState.compaction() != Compaction.OFF) {
      once(
          Cause.lasting(
              Caveat.Kind.COMPACTED,
              source,
              topicState.compaction() == Compaction.ON
                  ? "The topic is compacted, so the broker may have removed records before they were read."
                      + " To compare latest values, use the Flink SQL recipe in docs/sql.md."
                  : "The topic may be compacted: the broker would not say. Allow DescribeConfigs on it."));
    }
  }

  /** Emits the fault that a topic's event times are timestamps that its broker set. */
  void appendTime(int source) {
    once(
        Cause.passing(
            Caveat.Kind.APPEND_TIME,
            source,
            "Its timestamps are LogAppendTime, so a record and its partner can fall in different"
                + " windows. Name a time that both carry with --time."));
  }

  /** Emits what a file source may lack in state that was saved before reports had caveats. */
  void filesEnded(int source) {
    ofOldState(source).forEach(this::once);
  }

  private List<Cause> ofOldState(int source) {
    return plan.ofOldState().stream().filter(cause -> cause.source() == source).toList();
  }

  private void once(Cause cause) {
    if (told.add(cause)) {
      out.accept(new Notice.Fault(cause, Span.ALL, 0));
    }
  }

  private void tell(int source, TopicReadState.Start start) {
    // No record's event time is taken to be later than its writing.
    WatermarkSettings rules = plan.rules();
    Span span = Span.ALL;
    if (rules != null) {
      long now = clock.absoluteTimeMillis() + rules.outOfOrder();
      span = new Span(Long.MIN_VALUE, Math.min(now, start.skippedBefore() - 1), start.partition());
    }
    for (Cause cause : start.inOldState() ? ofOldState(source) : List.<Cause>of()) {
      out.accept(new Notice.Fault(cause, span, 0));
    }
    if (start.skipped() > 0) {
      String message = "Its first records were deleted, or lie before --start.";
      out.accept(
          new Notice.Fault(
              Cause.lasting(Caveat.Kind.TRIMMED, source, message), span, start.skipped()));
    }
    if (start.hidden() > 0) {
      String message = "A transaction was open when the run began, and reading stopped before it.";
      out.accept(
          new Notice.Fault(
              Cause.lasting(Caveat.Kind.BEHIND, source, message), Span.ALL, start.hidden()));
    }
  }
}
