package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.state.FiredSketch;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.flink.util.function.ThrowingConsumer;

/** Stands in for the {@link ReplayOperator} in a run on files that does without Flink. */
public final class FileReplays {
  private final ReplaySettings settings;
  private final ReplayLimits limits;
  private final ThrowingConsumer<Report, IOException> out;
  private final Set<Replay> waiting = new LinkedHashSet<>();
  private long waitingBytes;

  /** {@code out} takes each report once, when it is complete. */
  public FileReplays(ReplaySettings settings, ThrowingConsumer<Report, IOException> out) {
    this.settings = settings;
    this.limits = new ReplayLimits(settings, Runtime.getRuntime().maxMemory());
    this.out = out;
  }

  /** Passes on the report of a sketch, or keeps it for a replay. */
  public void add(FiredSketch fired, Report report) throws IOException, InterruptedException {
    DecodedSketch decoded = DecodeForReplay.triage(fired, report, settings);
    byte[] sketch = decoded.sketch();
    if (sketch == null) {
      out.accept(decoded.report());
      return;
    }
    Replay replay = new Replay(report, sketch);
    if (!limits.mayFit(replay)) {
      out.accept(Replay.withReason(report, report.revision(), limits.whyTooLarge()));
      return;
    }
    while (waitingBytes > limits.waitingBytes()) {
      pass();
    }
    waiting.add(replay);
    waitingBytes += sketch.length;
  }

  /** Completes the reports that wait. */
  public void finish() throws IOException, InterruptedException {
    while (!waiting.isEmpty()) {
      pass();
    }
  }

  private void pass() throws IOException, InterruptedException {
    List<Replay> replays = limits.onePass(List.copyOf(waiting));
    List<ReplayPass.Outcome> outcomes;
    try {
      outcomes =
          new ReplayPass(
                  settings,
                  replays.stream()
                      .map(r -> new Refold(r, List.of(), settings.spec(), limits.specOf(r)))
                      .toList())
              .call();
    } catch (RuntimeException | OutOfMemoryError e) {
      outcomes = ReplayPass.failed(replays.size(), e);
    }
    for (int i = 0; i < replays.size(); i++) {
      Replay replay = replays.get(i);
      Optional<Report> result = limits.conclude(replay, outcomes.get(i), replay.report::revision);
      if (result.isPresent()) {
        waiting.remove(replay);
        waitingBytes -= replay.sketch.length;
        out.accept(result.get());
      }
    }
  }
}
