package dev.ellzero.benchmarks.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.flink.api.java.tuple.Tuple3;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EveryRunChecksItsAnswerTest {
  private final Workload workload = Workload.of(Encoding.AVRO, 100_000, 7);

  @Test
  void whatIsPlantedIsTheExactSumOfWhatIsSent() throws IOException {
    Map<String, Long> sums = new HashMap<>();
    long[] sent = new long[Workload.PARTITIONS];
    workload.send(
        (partition, id, value, key) -> {
          sums.merge(key + " " + id, value, (a, b) -> a + b == 0 ? null : a + b);
          sent[partition]++;
          long claimed = Arrays.stream(sent).map(workload::openAfter).sum();
          assertThat((long) sums.size()).isBetween(claimed - 2, claimed + Workload.LEFT + 2);
        });
    assertThat(sent).containsExactly(50_000, 50_000);
    assertThat(sums).hasSize(Workload.LEFT).isEqualTo(workload.planted().byName());
  }

  @Test
  void oneWrongSumOrOneLostUpdateFailsTheRun() {
    Map<String, Long> sums = new HashMap<>(workload.planted().byName());
    long total = sums.values().stream().mapToLong(Long::longValue).sum();
    new Answer.Sums(sums).check(workload);
    new Answer.Total(100_000, total).check(workload);

    sums.merge(sums.keySet().iterator().next(), 1L, Long::sum);
    assertThatIllegalStateException()
        .isThrownBy(() -> new Answer.Sums(sums).check(workload))
        .withMessageContaining("999 of its 1000 sums");
    assertThatIllegalStateException()
        .isThrownBy(() -> new Answer.Total(99_999, total).check(workload));
  }

  @Test
  @Tag("slow")
  void theFourJobsFindWhatIsPlantedAndTheLastLineIsJson() throws IOException {
    JsonNode figures = run();
    assertThat(figures.fieldNames())
        .toIterable()
        .containsExactly("ceiling", "sketch", "heap", "rocksdb");
    for (JsonNode job : figures) {
      assertThat(job.get("recordsPerSecond").asLong()).isPositive();
      assertThat(job.get("checkpointBytes").asLong()).isPositive();
    }
  }

  @Test
  @Tag("slow")
  void theJobsOfAnAuditFindWhatIsPlanted(@TempDir Path folder) throws IOException {
    Path plot = folder.resolve("plot.png");
    JsonNode figures =
        run("audit", "protobuf", "--jobs=connector,sketch,heap", "--plot", plot.toString());
    assertThat(figures.fieldNames())
        .toIterable()
        .containsExactly(
            "audit/connector",
            "audit/sketch",
            "audit/heap",
            "protobuf/connector",
            "protobuf/sketch");
    assertThat(plot).isNotEmptyFile();
  }

  @ParameterizedTest
  @EnumSource(OrderFormat.class)
  void whatIsPlantedInAnAuditIsTheExactSumOfItsTopics(OrderFormat format) throws IOException {
    Messages messages = Messages.of(format, 20_000, "");
    OrderFormat.Decoder decoder = new OrderFormat.Decoder(format);
    Map<String, Long> sums = new HashMap<>();
    List<byte[]> values = new ArrayList<>();
    long records = 0;
    for (String side : Messages.SIDES) {
      values.clear();
      messages.send(side, (partition, time, value) -> values.add(value));
      records += values.size();
      for (byte[] value : values) {
        Tuple3<String, Long, Long> order = new Tuple3<>();
        decoder.decode(value, order);
        sums.merge(order.f0, side.equals("sent") ? 1L : -1L, (a, b) -> a + b == 0 ? null : a + b);
      }
    }
    assertThat(records).isEqualTo(messages.records());
    assertThat(sums).containsValues(1L, -1L).isEqualTo(messages.planted().byName());
  }

  @Test
  @Tag("slow")
  void aHundredThousandQuietKeysAreExactInAHeapOfOneGigabyte() throws IOException {
    assertThat(Job.SKETCH.java()).contains("-Xmx1g");
    assertThat(run("quiet-keys").has("quiet-keys/sketch")).isTrue();
  }

  private static JsonNode run(String... arguments) throws IOException {
    String[] all =
        Stream.concat(
                Stream.of("--records=100000", "--rounds=1", "--warm-up=0"), Stream.of(arguments))
            .toArray(String[]::new);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    assertThat(Pipeline.run(all, new PrintStream(out, true, UTF_8), System.err)).isZero();
    List<String> lines = out.toString(UTF_8).lines().toList();
    return new ObjectMapper().readTree(lines.get(lines.size() - 1));
  }
}
