package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.RequestRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.flink.internal.wire.FieldCodecs;
import dev.ellzero.it.TestKafka;
import java.util.List;
import org.junit.jupiter.api.Test;

class ARequestFloodDoesNotStarveTheFoldTest {
  private static final int FLOOD = 50_000;

  @Test
  void windowsStayExactAndMostRequestsAreTurnedAway() throws Exception {
    TestKafka kafka = TestKafka.shared();
    try (Traffic traffic = new Traffic(kafka).flowing();
        EmbeddedJob job = Jobs.start(traffic.options("--parallelism 2 --checkpoint-every 300ms"))) {
      traffic.awaitFreshReports();
      for (int i = 0; i < FLOOD; i++) {
        RequestRecord request = new RequestRecord("flood " + i, "k1", null);
        kafka.send(traffic.name + "-requests", 0, FieldCodecs.bytesOf(request.toByteBuffer()));
      }
      kafka.flush();
      traffic.awaitFreshReports();

      traffic.end();
      traffic.checkOutput();
      List<ReportRecord> answers = kafka.reports(traffic.name + "-answers");
      assertThat(answers)
          .hasSizeLessThan(FLOOD / 5)
          .anyMatch(answer -> answer.getStatus() == ReportStatus.EXACT)
          .anyMatch(answer -> String.valueOf(answer.getReason()).contains("too many requests"));
      assertThat(job.graph().getFailureInfo()).isNull();
    }
  }
}
