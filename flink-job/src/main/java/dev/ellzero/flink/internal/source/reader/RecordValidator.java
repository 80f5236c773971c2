package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.wire.NonRecoverable;
import dev.ellzero.flink.internal.wire.Rejections;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Checks one source's parsed records, and notices if it starts with nothing but bad ones. */
public final class RecordValidator {
  private final ReaderSettings rules;
  private boolean readable;
  private long rejected;
  private @Nullable RejectedRecord first;

  public RecordValidator(ReaderSettings rules) {
    this.rules = rules;
    this.readable = rules.giveUpAfter() == 0;
  }

  /** Notes that the source has had a readable record, perhaps before a restore. */
  public void sawReadable() {
    readable = true;
  }

  boolean readable() {
    return readable;
  }

  /**
   * Returns why the updates of one record, from index {@code from} on, cannot be folded, or null.
   *
   * @param latest the last time that is believable
   */
  @Nullable String violation(UpdateBatch updates, int from, long latest) {
    for (int i = from; rules.windowed() && i < updates.size(); i++) {
      String violation = violation(updates.get(i).time, latest);
      if (violation != null) {
        return violation;
      }
    }
    readable = true;
    return null;
  }

  private @Nullable String violation(long time, long latest) {
    try {
      Windows.check(time);
    } catch (IllegalArgumentException e) {
      return e.getMessage();
    }
    return time <= latest
        ? null
        : "its time "
            + Instant.ofEpochMilli(time)
            + " is more than "
            + Values.spelling(Duration.ofMillis(rules.maxFuture()))
            + " ahead of this machine's clock; if that is meant, raise --max-future";
  }

  /** Notes a rejected record, and returns its placement if its time is believable. */
  public Placement reject(RejectedRecord record, Placement placement, long latest) {
    if (!readable) {
      first = first == null ? record : first;
      rejected++;
    }
    return !rules.windowed() || violation(placement.time(), latest) == null
        ? placement
        : Placement.UNKNOWN;
  }

  /** Ends the job if there is a {@link #failure}. */
  public void giveUpIfHopeless(boolean ended) {
    String failure = failure(ended);
    if (failure != null) {
      throw NonRecoverable.because(failure);
    }
  }

  /**
   * Returns why the source should be given up on, or null.
   *
   * @param ended whether it has no more records, so that fewer than the limit count too
   */
  @Nullable String failure(boolean ended) {
    if (readable || first == null || (!ended && rejected < rules.giveUpAfter())) {
      return null;
    }
    return Rejections.describe(first)
        + (rejected == 1
            ? ". That is the source's only record"
            : ". The source's first "
                + Math.min(rejected, rules.giveUpAfter())
                + " records were all rejected")
        + ", so the run stops; --give-up-after 0 would read on";
  }
}
