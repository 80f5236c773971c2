package dev.ellzero.cli;

import dev.ellzero.flink.internal.source.StallAlarm;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import java.util.List;

/** Logging is off unless ELLZERO_LOG names a level; log4j2.properties sends it to stderr. */
final class Logging {
  private Logging() {}

  static boolean isOn() {
    String level = System.getenv("ELLZERO_LOG");
    return level != null && !level.isEmpty() && !level.equalsIgnoreCase("off");
  }

  /**
   * Sets up logging. It must run before the first logger is made.
   *
   * @param warnOfWaits whether to show, even with logging off, that a command is waiting for a
   *     schema registry or for its input; without these warnings the command would seem to hang
   */
  static void configure(boolean warnOfWaits) {
    if (!isOn() && System.getProperty("log4j2.configurationFile") == null) {
      // Starting Log4j's core only to log nothing would slow down every command.
      System.setProperty(
          "log4j.provider", "org.apache.logging.log4j.simple.internal.SimpleProvider");
      System.setProperty("log4j2.simplelogLevel", "OFF");
      if (warnOfWaits) {
        for (Class<?> source : List.of(SchemaRegistry.class, StallAlarm.class)) {
          System.setProperty(
              "org.apache.logging.log4j.simplelog." + source.getName() + ".level", "WARN");
        }
      }
    }
  }
}
