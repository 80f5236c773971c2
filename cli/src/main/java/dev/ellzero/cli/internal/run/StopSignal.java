package dev.ellzero.cli.internal.run;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Notes the first Ctrl-C or SIGTERM, and lets a second one end the process. A shutdown hook would
 * be too late for a savepoint: Flink's own hooks delete its files at the same moment.
 *
 * <p>The JDK exports sun.misc.Signal for this use, but naming it draws a compiler warning that
 * cannot be suppressed, so it is reached by reflection.
 */
final class StopSignal implements AutoCloseable {
  private final Map<Object, Object> replaced = new HashMap<>();
  private final Class<?> signalType = Class.forName("sun.misc.Signal");
  private final Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
  private final Method handle = signalType.getMethod("handle", signalType, handlerType);
  private volatile boolean received;

  StopSignal() throws ReflectiveOperationException {}

  synchronized StopSignal listen() throws ReflectiveOperationException {
    Runnable receive =
        () -> {
          received = true;
          close();
        };
    MethodHandle run =
        MethodHandles.lookup()
            .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
            .bindTo(receive);
    Object handler =
        MethodHandleProxies.asInterfaceInstance(
            handlerType, MethodHandles.dropArguments(run, 0, signalType));
    for (String name : List.of("INT", "TERM")) {
      Object signal = signalType.getConstructor(String.class).newInstance(name);
      replaced.put(signal, handle.invoke(null, signal, handler));
    }
    return this;
  }

  boolean received() {
    return received;
  }

  @Override
  public synchronized void close() {
    try {
      for (Map.Entry<Object, Object> before : replaced.entrySet()) {
        handle.invoke(null, before.getKey(), before.getValue());
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
    replaced.clear();
  }
}
