package dev.ellzero.flink.internal.replay;

import dev.ellzero.formats.internal.scan.EventTimeRules;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a replay reads, and how large it may be.
 *
 * @param enabled whether new replays start; those in restored state are finished anyway
 * @param rules null where no window follows the time of a topic
 * @param bounded whether the job ends by itself
 * @param readsPipe whether an input is gone once it is read
 */
public record ReplaySettings(
    boolean enabled,
    int maxCapacity,
    SketchSpec spec,
    List<Input> inputs,
    @Nullable Windows windows,
    @Nullable EventTimeRules rules,
    boolean bounded,
    boolean readsPipe)
    implements Serializable {

  /**
   * One of the job's sources.
   *
   * @param index its {@link SourceName#index}
   * @param files as they were listed when the job was submitted
   */
  public record Input(int index, SourceSpec source, List<String> files) implements Serializable {}

  long lateness() {
    return windows == null ? 0 : windows.lateness();
  }
}
