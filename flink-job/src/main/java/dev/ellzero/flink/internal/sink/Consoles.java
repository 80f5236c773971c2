package dev.ellzero.flink.internal.sink;

import dev.ellzero.formats.internal.report.TerminalText;
import java.io.PrintStream;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;

/** Lets a job that runs in this process print to its caller's stream, which cannot be shipped. */
public final class Consoles {
  /** Names the standard output of whichever process runs the task. */
  public static final String SYSTEM = "";

  private static final Map<String, PrintStream> OPEN = new ConcurrentHashMap<>();

  private static final Map<PrintStream, Consumer<String>> LISTENERS = new ConcurrentHashMap<>();

  private static final Map<String, Function<String, OutputTap>> TAPS = new ConcurrentHashMap<>();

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
    TAPS.remove(name);
  }

  /** Shows the output of a console's job to taps, which are asked for by a subtask's name. */
  public static void tap(String name, Function<String, OutputTap> taps) {
    TAPS.put(name, taps);
  }

  static OutputTap tapOf(String name, String subtask) {
    return TAPS.getOrDefault(name, unused -> OutputTap.NONE).apply(subtask);
  }

  /** Sends the messages of the job that prints to a stream somewhere else than standard error. */
  public static void onMessage(PrintStream stream, Consumer<String> listener) {
    LISTENERS.put(stream, listener);
  }

  /** Stops sending a stream's messages to its listener. */
  public static void forgetListener(PrintStream stream) {
    LISTENERS.remove(stream);
  }

  /** Gives a warning to whoever is starting the job. */
  public static void warn(String name, String message) {
    say(name, "warning: " + message);
  }

  /** Gives a message to whoever is starting the job. */
  public static void say(String name, String message) {
    LISTENERS
        .getOrDefault(
            named(name), text -> System.err.println("ellzero: " + TerminalText.safe(text)))
        .accept(message);
  }

  static PrintStream named(String name) {
    return OPEN.getOrDefault(name, System.out);
  }
}
