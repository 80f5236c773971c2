package dev.ellzero.formats.internal.options;

import java.util.List;

/**
 * The options of one run: those of the YAML file, overridden by the command line.
 *
 * @param settings the job's options; Kafka's and Flink's properties are among them, by prefix
 */
public record Invocation(Settings settings, List<Source> sources) {
  /** Goes before the name of a Kafka client property. */
  public static final String KAFKA = "kafka.";

  /** Goes before the name of a Flink property. */
  public static final String FLINK = "flink.";

  /**
   * One input.
   *
   * @param sign 1 for plus, -1 for minus
   * @param settings the job's settings, overridden by this source's own
   */
  public record Source(String location, int sign, Settings settings) {}
}
