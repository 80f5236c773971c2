package dev.ellzero.cli.internal.explain;

import dev.ellzero.flink.internal.explain.PartitionRange;
import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.flink.internal.kafka.Compaction;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.formats.internal.explain.ReportSpan;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;

/**
 * A file, or the offsets of a partition that may hold a report's records, with what the broker says
 * of the rest of the partition.
 *
 * @param source the index of its source in the job
 * @param guessed whether earlier offsets are left out although they may hold records of the report
 * @param trimmed how many earlier offsets are deleted or lie before {@code --start}, if those could
 *     bear on the report; else 0
 * @param hidden how many later offsets an open transaction hides
 */
record InputSplit(
    ScanSplit split,
    int source,
    boolean guessed,
    long trimmed,
    long hidden,
    Compaction compaction) {

  /**
   * Lists the job's input for one report. A partition is read from the report's first Kafka
   * timestamp where that is the event time, and else from its start.
   *
   * @param guess whether to go by Kafka timestamps also where the event time is a field
   */
  static List<InputSplit> of(JobPlan plan, ReportSpan span, boolean guess)
      throws InterruptedException {
    List<InputSplit> splits = new ArrayList<>();
    for (int index = 0; index < plan.sources().size(); index++) {
      SourceSpec source = plan.sources().get(index);
      for (String path : source.files()) {
        splits.add(
            new InputSplit(new ScanSplit.OfFile(source, path), index, false, 0, 0, Compaction.OFF));
      }
      if (source.isTopic()) {
        try (Topics topics = new Topics(KafkaAccess.from(source.settings()))) {
          splits.addAll(ofTopic(source, index, topics, span, guess));
        }
      }
    }
    return splits;
  }

  private static List<InputSplit> ofTopic(
      SourceSpec source, int index, Topics topics, ReportSpan span, boolean guess)
      throws InterruptedException {
    String topic = source.topic();
    topics.require(topic);
    Map<Integer, Long> ends =
        topics.offsets(topic, OffsetSpec.latest(), IsolationLevel.READ_UNCOMMITTED);
    Map<Integer, Long> stops =
        topics.offsets(topic, OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
    Map<Integer, Long> firsts =
        topics.offsets(topic, OffsetSpec.earliest(), IsolationLevel.READ_UNCOMMITTED);
    Compaction compaction = topics.compaction(topic);
    long start = source.settings().get(JobOptions.START);
    // Where a job that started at the latest offsets began is not known.
    start = start == Long.MAX_VALUE ? Long.MIN_VALUE : start;
    boolean certain = hasKafkaTime(source);
    long time = start;
    if (span.windows() != null && (certain || guess)) {
      long slack = certain ? 0 : source.settings().get(JobOptions.OUT_OF_ORDER).toMillis();
      time = Math.max(start, span.from() - slack);
    }
    List<InputSplit> splits = new ArrayList<>();
    for (PartitionRange range :
        PartitionRange.from(time, stops, source.location(), topic, topics)) {
      boolean skips = range.from() > firsts.getOrDefault(range.partition(), 0L);
      splits.add(
          new InputSplit(
              range.split(source),
              index,
              skips && !certain && time > start,
              skips && time <= span.from() ? 0 : range.from(),
              Math.max(0, ends.getOrDefault(range.partition(), 0L) - range.to()),
              compaction));
    }
    return splits;
  }

  /** Without {@code --id} the records are UpdateRecords, which may have times of their own. */
  private static boolean hasKafkaTime(SourceSpec source) {
    return source.settings().has(SourceOptions.ID)
        && source
            .settings()
            .find(SourceOptions.TIME)
            .map(field -> field.strip().equals("kafka:timestamp"))
            .orElse(true);
  }

  static List<ScanSplit> forScan(List<InputSplit> splits) {
    return splits.stream().map(InputSplit::split).toList();
  }
}
