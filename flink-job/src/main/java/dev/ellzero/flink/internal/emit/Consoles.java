package dev.ellzero.flink.internal.emit;

import java.io.PrintStream;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/** Lets a job that runs in this process print to its caller's stream, which cannot be shipped. */
public final class Consoles {
  /** Names the standard output of whichever process runs the task. */
  public static final String SYSTEM = "";

  private static final Map<String, PrintStream> OPEN = new ConcurrentHashMap<>();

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

  static PrintStream named(String name) {
    return OPEN.getOrDefault(name, System.out);
  }
}
