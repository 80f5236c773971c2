package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.sketch.SketchSpec;
import java.io.Serializable;

/**
 * The settings of every source's reader.
 *
 * @param maxFuture how many milliseconds ahead of this machine's clock a topic's record may be
 * @param giveUpAfter how many records a source may start with that are all rejected; 0 for any
 */
public record ReaderSettings(SketchSpec spec, boolean windowed, long maxFuture, int giveUpAfter)
    implements Serializable {}
