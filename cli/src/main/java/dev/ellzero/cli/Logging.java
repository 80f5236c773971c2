package dev.ellzero.cli;

import dev.ellzero.flink.internal.intake.StallAlarm;
import dev.ellzero.formats.internal.registry.SchemaRegistry;
import java.util.List;

/** Logging is off unless ELLZERO_LOG names a level; log4j2.properties sends it to stderr. */
final class Logging {
  private Logging() {}

  static boolean isOn() {
    String level = System.getenv("ELLZERO_LOG");
    return level != null && !level.isEmpty() && !level.equalsIgnoreCase("off");
  }

  /** Must run before the first logger is made. */
  static void configure() {
    if (!isOn() && System.getProperty("log4j2.configurationFile") == null) {
      // Starting Log4j's core only to log nothing would slow down every command.
      System.setProperty(
          "log4j.provider", "org.apache.logging.log4j.simple.internal.SimpleProvider");
      System.setProperty("log4j2.simplelogLevel", "OFF");
      // Without these warnings, a job that waits for a registry or for its input would seem to
      // hang.
      for (Class<?> source : List.of(SchemaRegistry.class, StallAlarm.class)) {
        System.setProperty(
            "org.apache.logging.log4j.simplelog." + source.getName() + ".level", "WARN");
      }
    }
  }
}
