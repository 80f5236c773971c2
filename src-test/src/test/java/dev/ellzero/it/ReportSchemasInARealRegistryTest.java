package dev.ellzero.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.avro.v2.CaveatRecord;
import dev.ellzero.avro.v2.ReportRecord;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ReportSchemasInARealRegistryTest {
  private final TestKafka kafka = TestKafka.shared();

  @Test
  void theSecondSchemaFollowsTheFirstOnOneTopic(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("a.csv"), "id,amount\na,1\nb,two\n");
    String topic = TestKafka.unique("reports");
    try (GuardedRegistry registry = new GuardedRegistry()) {
      String access =
          " --bootstrap-servers "
              + kafka.bootstrapServers()
              + " --registry-auth "
              + GuardedRegistry.LOGIN;
      for (int schema = 1; schema <= 2; schema++) {
        Run run =
            Run.of(
                "run --plus %s --id id --value amount --name %s --output kafka:%s --output-registry %s --output-schema %s"
                    + access,
                file,
                topic,
                topic,
                registry.url(),
                schema);
        assertThat(run.status()).as(run.err()).isEqualTo(3);
      }

      List<ConsumerRecord<byte[], byte[]>> records = kafka.read(topic);
      assertThat(new String(records.get(0).headers().lastHeader("ellzero.details").value(), UTF_8))
          .contains("REJECTED");
      assertThat(records.get(1).headers()).isEmpty();
      assertThat(registry.schema(ByteBuffer.wrap(records.get(1).value()).getInt(1)).getFullName())
          .isEqualTo("dev.ellzero.avro.v2.ReportRecord");
      List<ReportRecord> reports =
          Run.of(
                  "tail %s --bounded --output-format json --registry %s" + access,
                  topic,
                  registry.url())
              .details();
      assertThat(reports).map(ReportRecord::getRevision).containsExactly(0L, 1L);
      assertThat(reports)
          .flatMap(ReportRecord::getCaveats)
          .map(CaveatRecord::getSource)
          .containsExactly(file.toString(), file.toString());
    }
  }
}
