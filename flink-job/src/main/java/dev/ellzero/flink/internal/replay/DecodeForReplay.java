package dev.ellzero.flink.internal.replay;

import dev.ellzero.flink.Report;
import dev.ellzero.flink.internal.decode.DecodeFunction;
import dev.ellzero.flink.internal.state.FiredSketch;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.functions.RichMapFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a sketch. If it is past its capacity, this keeps it for a replay, or adds to the report's
 * reason why there will be none.
 */
public final class DecodeForReplay extends RichMapFunction<FiredSketch, DecodedSketch> {
  private static final long serialVersionUID = 1L;

  private final DecodeFunction decode;
  private final ReplaySettings settings;

  public DecodeForReplay(DecodeFunction decode, ReplaySettings settings) {
    this.decode = decode;
    this.settings = settings;
  }

  @Override
  public void open(OpenContext context) {
    decode.setRuntimeContext(getRuntimeContext());
    decode.open(context);
  }

  @Override
  public DecodedSketch map(FiredSketch fired) {
    return triage(fired, decode.map(fired), settings);
  }

  /** Returns a report with its sketch if it is to be replayed. */
  static DecodedSketch triage(FiredSketch fired, Report report, ReplaySettings settings) {
    if (!settings.enabled() || report.decoded().suggestedCapacity() == null) {
      return new DecodedSketch(report, null);
    }
    String obstacle = obstacle(fired, report, settings);
    return obstacle == null
        ? new DecodedSketch(report, fired.counted().bytes())
        : new DecodedSketch(Replay.withReason(report, report.revision(), obstacle), null);
  }

  private static @Nullable String obstacle(
      FiredSketch fired, Report report, ReplaySettings settings) {
    if (settings.inputs().stream().anyMatch(input -> input.source().holdsSketches())) {
      return "A sketch cannot be enlarged: have its senders use a larger capacity, or run on the"
          + " records themselves.";
    }
    if (settings.readsPipe()) {
      return "Standard input and pipes cannot be read again: save the input to a file, or"
          + " raise --capacity.";
    }
    if (fired.windowEnd() == null && !settings.bounded()) {
      return "A live running total is not read again: use --window or --bounded, or start afresh"
          + " with --capacity.";
    }
    if (report.sources().isEmpty()) {
      return "Its state is from a release that kept no offsets to read again: run this input"
          + " afresh, with --bounded for topics.";
    }
    return fired.interim() ? "The last report will be completed when the input has ended." : null;
  }
}
