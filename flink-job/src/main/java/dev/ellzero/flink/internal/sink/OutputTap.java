package dev.ellzero.flink.internal.sink;

import dev.ellzero.avro.v2.ReportRecord;
import java.util.OptionalLong;

/**
 * Sees the output of one subtask on its way to the sink, in a job that runs in the caller's
 * process. It is called on the task's thread, so it must not block. It is no part of the job's
 * state.
 */
public interface OutputTap {
  /** The tap of a job that nobody watches. */
  OutputTap NONE = new OutputTap() {};

  /** Notes that the subtask starts, and will emit again whatever followed this checkpoint. */
  default void restored(OptionalLong checkpoint) {}

  /** Takes a whole report. */
  default void report(ReportRecord report) {}

  /** Notes a rejected record. */
  default void rejected() {}

  /** Notes that the output so far belongs to a checkpoint. */
  default void snapshot(long checkpoint) {}

  /** Notes that no restart will go back before a checkpoint. */
  default void completed(long checkpoint) {}
}
