package dev.ellzero.flink.internal.job;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.flink.internal.decode.ReportRecordCodec;
import dev.ellzero.flink.internal.explain.ExplainOperator;
import dev.ellzero.flink.internal.explain.PartitionRange;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.flink.internal.source.reader.TopicSource;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.source.SourceSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.streaming.api.datastream.DataStream;

/** Checks {@code --explain} against a job's other options, and adds its operator. */
final class ExplainWiring {
  private ExplainWiring() {}

  static void check(JobPlan plan) {
    if (!plan.settings().get(JobOptions.EXPLAIN)) {
      return;
    }
    refuseIf(
        plan.readsSketches(),
        "cannot be used with sketches as a source, which hold no records to show");
    refuseIf(
        !plan.bounded(),
        "needs a run that ends; add --bounded, or ask about one report of the live job with ellzero"
            + " explain --config FILE");
    refuseIf(
        plan.readsStream(),
        "reads the input again, which standard input and pipes do not allow; save it to a file");
    refuseIf(
        plan.output().isTopic(),
        "cannot write records to a topic; use a file or standard output, or ask about one report on"
            + " the topic with ellzero explain --config FILE");
    refuseIf(
        !plan.format().showsRecords(),
        "has no place for records in "
            + Values.spelling(plan.format())
            + "; use --output-format table, json or html");
    refuseIf(
        plan.settings().find(JobOptions.REPORT_EVERY).filter(every -> !every.isZero()).isPresent(),
        "reports once, when the input has ended; leave out --report-every");
  }

  private static void refuseIf(boolean wrong, String problem) {
    if (wrong) {
      throw new UsageException("--explain " + problem);
    }
  }

  /**
   * Returns the reports with their records, or as they are without {@code --explain}.
   *
   * @param members the plan's sources in order, by the names that savepoints know them by
   */
  static DataStream<ReportRecord> attach(
      DataStream<ReportRecord> reports, JobPlan plan, Map<String, Source<?, ?, ?>> members)
      throws InterruptedException {
    if (!plan.settings().get(JobOptions.EXPLAIN)) {
      refuseIf(
          plan.savedState().filter(state -> state.hasOperator(ExplainOperator.UID)).isPresent(),
          "was given to the run that this one resumes, whose reports wait for it; give it again");
      return reports;
    }
    List<ExplainOperator.Input> inputs = new ArrayList<>();
    for (Map.Entry<String, Source<?, ?, ?>> member : members.entrySet()) {
      SourceSpec source = plan.sources().get(inputs.size());
      List<PartitionRange> partitions = List.of();
      if (member.getValue() instanceof TopicSource topic) {
        try (Topics topics = new Topics(KafkaAccess.from(source.settings()))) {
          long start = source.settings().get(JobOptions.START);
          partitions =
              PartitionRange.from(start, topic.stops(), member.getKey(), source.topic(), topics);
        }
      }
      inputs.add(new ExplainOperator.Input(member.getKey(), source, source.files(), partitions));
    }
    return reports
        .transform("explain", ReportRecordCodec.TYPE, new ExplainOperator(plan.explainer(), inputs))
        .setParallelism(1)
        .uid(ExplainOperator.UID);
  }
}
