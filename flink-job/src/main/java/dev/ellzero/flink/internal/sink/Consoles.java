package dev.ellzero.flink.internal.sink;

import java.io.PrintStream;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Lets a job that runs in this process print to its caller's stream, which cannot be shipped. */
public final class Consoles {
  /** Names the standard output of whichever process runs the task. */
  public static final String SYSTEM = "";

  private static final Map<String, PrintStream> OPEN = new ConcurrentHashMap<>();

  private static final Map<PrintStream, Consumer<String>> LISTENERS = new ConcurrentHashMap<>();

  private Consoles() {}

  /** Returns a name for a stream. */
  public static String register(PrintStream stream) {
    String name = UUID.randomUUID().toString();
    OPEN.put(name, stream);
    return name;
  }

  /** Forgets a name. */
  public static void release(String name) {
    OPEN.remove(name);
  }

  /** Sends the warnings of the job that prints to a stream somewhere else than standard error. */
  public static void onWarning(PrintStream stream, Consumer<String> listener) {
    LISTENERS.put(stream, listener);
  }

  /** Stops sending a stream's warnings to its listener. */
  public static void forgetListener(PrintStream stream) {
    LISTENERS.remove(stream);
  }

  /** Gives a warning to whoever is starting the job. */
  public static void warn(String name, String message) {
    LISTENERS
        .getOrDefault(named(name), text -> System.err.println("ellzero: warning: " + text))
        .accept(message);
  }

  static PrintStream named(String name) {
    return OPEN.getOrDefault(name, System.out);
  }
}
