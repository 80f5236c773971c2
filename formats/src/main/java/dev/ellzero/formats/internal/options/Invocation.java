package dev.ellzero.formats.internal.options;

import java.util.List;

/**
 * What a user asked for, from the command line laid over the YAML file.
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
   * @param settings the job's, with this source's own laid over them
   */
  public record Source(String location, int sign, Settings settings) {}
}
