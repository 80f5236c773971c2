package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.time.Windows;
import java.io.Serializable;

/**
 * The settings by which a job with windows rejects a topic's record as late, or as dated too far
 * ahead. The durations are in milliseconds.
 */
public record EventTimeRules(Windows windows, long outOfOrder, long maxJump, long maxFuture)
    implements Serializable {}
