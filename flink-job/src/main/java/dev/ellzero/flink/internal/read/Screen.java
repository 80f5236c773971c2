package dev.ellzero.flink.internal.read;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.options.Values;
import dev.ellzero.flink.internal.parse.Update;
import dev.ellzero.flink.internal.parse.UpdateBatch;
import dev.ellzero.flink.internal.time.Windows;
import dev.ellzero.flink.internal.wire.Halt;
import dev.ellzero.flink.internal.wire.Rejections;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Checks one source's parsed records, and stops a source that starts with nothing but bad ones. */
final class Screen {
  /** A key is in every report and in its Kafka key, so it must leave room for the entries. */
  static final int MAX_KEY_CHARS = 1_024;

  private final ReadRules rules;
  private boolean proven;
  private int rejected;
  private @Nullable RejectedRecord first;

  Screen(ReadRules rules) {
    this.rules = rules;
    this.proven = rules.giveUpAfter() == 0;
  }

  /** Notes that the source has been read before, so its present records are not its first. */
  void resumed() {
    proven = true;
  }

  boolean proven() {
    return proven;
  }

  /**
   * Returns why the updates of one record, from index {@code from} on, cannot be folded, or null.
   *
   * @param latest the last time that is believable
   */
  @Nullable String objection(UpdateBatch updates, int from, long latest) {
    for (int i = from; i < updates.size(); i++) {
      Update update = updates.get(i);
      if (update.key != null && update.key.length() > MAX_KEY_CHARS) {
        return "the key has " + update.key.length() + " characters; the limit is " + MAX_KEY_CHARS;
      }
      if (rules.windowed()) {
        try {
          Windows.check(update.time);
        } catch (IllegalArgumentException e) {
          return e.getMessage();
        }
        if (update.time > latest) {
          return "its time "
              + Instant.ofEpochMilli(update.time)
              + " is more than "
              + Values.spelling(Duration.ofMillis(rules.maxFuture()))
              + " ahead of this machine's clock; if that is meant, raise --max-future";
        }
      }
    }
    proven = true;
    return null;
  }

  /** Puts a rejected record in a chunk. */
  void reject(RejectedRecord record, Chunk chunk) {
    chunk.rejected.add(record);
    if (!proven) {
      first = first == null ? record : first;
      if (++rejected >= rules.giveUpAfter()) {
        end();
      }
    }
  }

  /** Stops the job if the source has had records, and none that could be read. */
  void end() {
    if (!proven && first != null) {
      throw Halt.because(
          Rejections.describe(first)
              + (rejected == 1
                  ? ". That is the source's only record"
                  : ". The source's first " + rejected + " records were all rejected")
              + ", so the run stops; --give-up-after 0 would read on");
    }
  }
}
