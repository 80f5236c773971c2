package dev.ellzero.cli.internal.run;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import sun.misc.Signal;
import sun.misc.SignalHandler;

/**
 * Notes the first Ctrl-C or SIGTERM, and lets a second one end the process. A shutdown hook would
 * be too late for a savepoint: Flink's own hooks delete its files at the same moment.
 */
final class StopSignal implements AutoCloseable {
  private final Map<Signal, SignalHandler> replaced = new HashMap<>();
  private volatile boolean received;

  synchronized StopSignal listen() {
    for (String name : List.of("INT", "TERM")) {
      Signal signal = new Signal(name);
      replaced.put(signal, Signal.handle(signal, this::receive));
    }
    return this;
  }

  private void receive(Signal unused) {
    received = true;
    close();
  }

  boolean received() {
    return received;
  }

  @Override
  public synchronized void close() {
    replaced.forEach(Signal::handle);
    replaced.clear();
  }
}
