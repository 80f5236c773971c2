package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.sketches.SketchCheck;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The settings of every source's reader.
 *
 * @param maxFuture how many milliseconds ahead of this machine's clock a topic's record may be
 * @param giveUpAfter how many records a source may start with that are all rejected; 0 for any
 */
public record ReaderSettings(
    SketchSpec spec, @Nullable Windows windows, long maxFuture, int giveUpAfter)
    implements Serializable {
  boolean windowed() {
    return windows != null;
  }

  SketchCheck sketchCheck(SourceSpec source) {
    return new SketchCheck(spec, windows, source.settings().find(SourceOptions.GROUP).orElse(null));
  }
}
