package dev.ellzero.flink.internal.sink;

import java.util.List;
import java.util.Map;

/**
 * What earlier runs left on the report topic, as far as a fresh run must know it.
 *
 * @param nextRevision above every revision on the topic
 * @param partCounts for reports that had several parts, how many, by the first part's Kafka key
 * @param warnings for the user, if the topic could not be read in full
 */
public record EarlierReports(
    long nextRevision, Map<String, Integer> partCounts, List<String> warnings) {
  /** For an empty topic, and for a resumed run, which has all this in its state. */
  public static final EarlierReports NONE = new EarlierReports(0, Map.of(), List.of());
}
