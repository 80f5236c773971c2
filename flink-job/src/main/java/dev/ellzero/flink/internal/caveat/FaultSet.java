package dev.ellzero.flink.internal.caveat;

import dev.ellzero.formats.internal.time.Windows;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Faults summed by cause and span, in bounded memory. Past the bound, spans are widened into one
 * another: reports may then get a caveat that they do not need, but never lose one.
 */
public final class FaultSet {
  private static final int MAX_SPANS = 2_048;

  private record Place(Cause cause, Span span) {}

  private final @Nullable Windows windows;
  private final Map<Place, Long> counts = new LinkedHashMap<>();

  public FaultSet(@Nullable Windows windows) {
    this.windows = windows;
  }

  /** Adds a fault, and returns whether it is the first of its cause and span. */
  public boolean add(Notice.Fault fault) {
    if (counts.size() >= MAX_SPANS) {
      widen();
    }
    int before = counts.size();
    Span span = windows == null ? fault.span() : fault.span().inPanes(windows);
    counts.merge(new Place(fault.cause(), span), fault.count(), Long::sum);
    return counts.size() > before;
  }

  /** Leaves one span for each cause, and one cause for each kind and source if those are many. */
  private void widen() {
    boolean manyCauses =
        counts.keySet().stream().map(Place::cause).distinct().count() > MAX_SPANS / 2;
    Map<Cause, Notice.Fault> merged = new LinkedHashMap<>();
    for (Notice.Fault fault : take(any -> true)) {
      Cause cause = fault.cause();
      if (manyCauses) {
        String message = "The input had too many faults to tell which reports each touches.";
        cause = new Cause(cause.kind(), cause.source(), message, cause.inTotals(), 0);
      }
      merged.merge(
          cause,
          new Notice.Fault(cause, fault.span(), fault.count()),
          (one, other) ->
              new Notice.Fault(
                  one.cause(), one.span().union(other.span()), one.count() + other.count()));
    }
    merged.values().forEach(this::add);
  }

  /** Ends the open spans that a bound is for. */
  public void apply(Notice.Bound bound) {
    for (Notice.Fault open :
        take(
            f ->
                f.cause().source() == bound.source()
                    && f.span().partition() == bound.partition())) {
      long to = bound.ahead() ? bound.to() : Math.min(open.span().to(), bound.to());
      add(new Notice.Fault(open.cause(), Span.of(open.span().from(), to), open.count()));
    }
  }

  /** Returns the faults that meet a condition. */
  public List<Notice.Fault> select(Predicate<Notice.Fault> condition) {
    List<Notice.Fault> found = new ArrayList<>();
    counts.forEach(
        (place, count) -> {
          Notice.Fault fault = new Notice.Fault(place.cause(), place.span(), count);
          if (condition.test(fault)) {
            found.add(fault);
          }
        });
    return found;
  }

  /** Removes and returns the faults that meet a condition. */
  public List<Notice.Fault> take(Predicate<Notice.Fault> condition) {
    List<Notice.Fault> found = select(condition);
    found.forEach(fault -> counts.remove(new Place(fault.cause(), fault.span())));
    return found;
  }
}
