package dev.ellzero.flink.internal.intake;

import dev.ellzero.formats.internal.time.Windows;
import java.io.Serializable;

/**
 * How event time follows from the records of topics. All are milliseconds.
 *
 * @param outOfOrder how far behind its partition's latest time a record is still on time
 * @param maxJump how far ahead of that time one record alone may move it
 * @param idleAfter how long a partition is read to its end before windows stop waiting for it
 * @param closeAfter how long all are before the last windows close
 */
public record TimeRules(
    Windows windows, long outOfOrder, long maxJump, long idleAfter, long closeAfter)
    implements Serializable {}
