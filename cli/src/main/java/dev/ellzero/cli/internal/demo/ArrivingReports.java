package dev.ellzero.cli.internal.demo;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.query.AnswerAssembler;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.cli.internal.topic.TopicReader;
import dev.ellzero.cli.internal.topic.TopicRecords;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.flink.runtime.executiongraph.ErrorInfo;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/** The reports of the demo's job, joined from their parts as they arrive on its topic. */
final class ArrivingReports {
  private record Revision(Instant windowStart, long number) {}

  private final TopicReader reader;
  private final EmbeddedJob job;
  private final TopicRecords records;
  private final long deadline;
  private final Map<Revision, AnswerAssembler> arrived = new HashMap<>();

  /** {@code timeout} is for all reports together. */
  ArrivingReports(TopicReader reader, EmbeddedJob job, Duration timeout) {
    this.reader = reader;
    this.job = job;
    this.records = new TopicRecords(Optional.empty(), timeout);
    this.deadline = System.nanoTime() + timeout.toNanos();
  }

  ReportRecord await(Instant windowStart, long revision) throws Exception {
    AnswerAssembler wanted = partsOf(new Revision(windowStart, revision));
    while (wanted.whole().isEmpty()) {
      // A job that has failed would restart for ever, and the demo would hang.
      ErrorInfo failure = job.graph().getFailureInfo();
      if (failure != null) {
        throw new IOException("the job failed: " + failure.getException(), failure.getException());
      }
      if (System.nanoTime() - deadline > 0) {
        throw new IOException("the job gave no report for the window at " + windowStart);
      }
      for (ConsumerRecord<byte[], byte[]> record : reader.poll()) {
        if (records.read(record) instanceof ReportRecord part) {
          partsOf(new Revision(part.getWindowStart(), part.getRevision())).add(part);
        }
      }
    }
    return wanted.whole().get();
  }

  private AnswerAssembler partsOf(Revision revision) {
    return arrived.computeIfAbsent(revision, absent -> new AnswerAssembler());
  }
}
