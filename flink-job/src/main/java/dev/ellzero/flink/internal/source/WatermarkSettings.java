package dev.ellzero.flink.internal.source;

import dev.ellzero.formats.internal.time.Windows;
import java.io.Serializable;

/**
 * How watermarks follow from the records of topics. All are milliseconds.
 *
 * @param outOfOrder how far behind its partition's latest time a record is still on time
 * @param maxJump how far ahead of that time one record alone may move it
 * @param idleAfter how long a partition is read to its end before windows stop waiting for it
 * @param closeAfter how long all partitions are idle before the last windows close
 */
public record WatermarkSettings(
    Windows windows, long outOfOrder, long maxJump, long idleAfter, long closeAfter)
    implements Serializable {}
