package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.ReportRecords;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.LocatedSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Fits replays into {@code --max-capacity} and into half of the heap. */
final class ReplayLimits {
  /** An entry as objects and as bytes on its way to the sink, apart from a text id. */
  private static final long ENTRY_BYTES = 250;

  private static final int SAMPLE_CAPACITY = 100_000;

  /** Below the limit that one sketch has. */
  private static final long MAX_SKETCH_BYTES = 1_900_000_000;

  /** Such a sketch is small anyway, and the estimates of few ids are rough. */
  private static final int MIN_CAPACITY = 1_000;

  private final LocatedSpec shape;
  private final int maxCapacity;
  private final long budget;
  private final long bytesAnId;
  private final int fitting;

  ReplayLimits(ReplaySettings settings, long heapBytes) {
    shape = Scan.specOf(settings.spec(), SAMPLE_CAPACITY);
    maxCapacity = settings.maxCapacity();
    budget = heapBytes / 2;
    long sketchBytes = shape.maxBytes() / SAMPLE_CAPACITY + 1;
    // A decode works on a copy of the sketch.
    bytesAnId = 2 * sketchBytes + ENTRY_BYTES + 3L * shape.idBytes();
    fitting = (int) Math.min(budget / bytesAnId, MAX_SKETCH_BYTES / sketchBytes);
  }

  /** Returns the spec of the sketch to read a replay into. */
  LocatedSpec specOf(Replay replay) {
    return shape.withCapacity((int) Math.min(Math.max(MIN_CAPACITY, replay.wanted), largest()));
  }

  private int largest() {
    return Math.max(1, Math.min(maxCapacity, fitting));
  }

  /** Returns whether a replay is worth a pass. The estimate may be too high by half. */
  boolean mayFit(Replay replay) {
    return replay.support <= largest() * 3L / 2;
  }

  /** Returns whether a replay has no larger sketch to try. */
  private boolean isAtLimit(Replay replay) {
    return specOf(replay).capacity() == largest();
  }

  /**
   * Returns the report that a pass has made of a replay. If it needs a larger sketch and can have
   * one, this returns nothing, and resizes it for another pass.
   *
   * @param revision is asked only if there is a report
   */
  Optional<Report> conclude(Replay replay, ReplayPass.Outcome outcome, LongSupplier revision) {
    if (outcome instanceof ReplayPass.Outcome.Failed failed) {
      return Optional.of(Replay.withReason(replay.report, revision.getAsLong(), failed.reason()));
    }
    Decoded decoded = ((ReplayPass.Outcome.Proved) outcome).decoded();
    if (decoded.suggestedCapacity() == null) {
      return Optional.of(ReportRecords.revised(replay.report, revision.getAsLong(), decoded));
    }
    if (isAtLimit(replay)) {
      return Optional.of(Replay.withReason(replay.report, revision.getAsLong(), whyTooLarge()));
    }
    replay.resize(decoded);
    return Optional.empty();
  }

  /** Returns why a replay that does not fit is given up. */
  String whyTooLarge() {
    return maxCapacity <= fitting
        ? "A replay lists at most --max-capacity " + maxCapacity + " ids: raise that."
        : "A replay can list " + fitting + " ids in this heap: raise it, or lower --id-bytes.";
  }

  /** Returns the first replays that fit the memory together; one at least, if there is any. */
  List<Replay> onePass(List<Replay> ready) {
    List<Replay> pass = new ArrayList<>();
    long bytes = 0;
    for (Replay replay : ready) {
      bytes += specOf(replay).capacity() * bytesAnId + 2L * replay.sketch.length;
      if (bytes > budget && !pass.isEmpty()) {
        break;
      }
      pass.add(replay);
    }
    return pass;
  }

  /** Returns how many bytes of small sketches may wait for their replays. */
  long waitingBytes() {
    return budget / 4;
  }
}
