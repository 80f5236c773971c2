package dev.ellzero.cli;

import dev.ellzero.flink.internal.parse.SchemaRegistry;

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
      // The job waits out a registry's outage, and without these warnings would seem to hang.
      System.setProperty(
          "org.apache.logging.log4j.simplelog." + SchemaRegistry.class.getName() + ".level",
          "WARN");
    }
  }
}
