package dev.ellzero.flink.internal.state;

import org.apache.flink.runtime.state.VoidNamespace;
import org.apache.flink.streaming.api.operators.InternalTimerService;
import org.apache.flink.util.function.ThrowingConsumer;

/** Makes timer services that have no namespace. Savepoints know each by its name. */
@FunctionalInterface
interface TimerServices {
  /** The name under which Flink keeps the timers of a process function, as version 1 was. */
  String REPORTS = "user-timers";

  /** The action gets the timer's time, in event time or processing time, with its key current. */
  InternalTimerService<VoidNamespace> create(String name, ThrowingConsumer<Long, Exception> action);
}
