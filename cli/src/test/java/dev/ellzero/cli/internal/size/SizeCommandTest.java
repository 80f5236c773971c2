package dev.ellzero.cli.internal.size;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.cli.Main;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SizeCommandTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  @Test
  void printsTheBytesThatASketchReallyTakes() throws IOException {
    JsonNode size = json("--capacity 1000 --id-type long --top 100 --ids 2000");
    byte[] real =
        LocatedSpec.builder(1000).idType(IdType.LONG).top(100).build().newSketch().toBytes();
    assertThat(size.get("bytes").asInt()).isEqualTo(real.length);
    assertThat(size.get("failureProbability").asDouble()).isBetween(1e-6, 1e-4);
    assertThat(size.get("failureProbabilityAtIds").asDouble()).isEqualTo(1);
  }

  @Test
  void showsTheHeavyBlockInTheTable() {
    assertThat(run("--top 100")).isZero();
    assertThat(out.toString(UTF_8)).contains("38,400 for each of the top 100", "(1 in 21,000)");
  }

  @ParameterizedTest
  @CsvSource({"500KB, 500000", "2mib, 2097152", "1.5M, 1500000", "20000, 20000"})
  void findsTheLargestCapacityInABudget(String budget, long bytes) throws IOException {
    int capacity = json("--bytes " + budget).get("capacity").asInt();
    assertThat(LocatedSpec.builder(capacity).build().maxBytes()).isLessThanOrEqualTo(bytes);
    assertThat(LocatedSpec.builder(capacity + 1).build().maxBytes()).isGreaterThan(bytes);
  }

  @Test
  void stopsAtTheLargestSketchThereIs() throws IOException {
    assertThat(json("--bytes 100GB").get("bytes").asLong())
        .isBetween(1_999_000_000L, 2_000_000_000L);
  }

  @ParameterizedTest
  @CsvSource({
    "--capacity 0, capacity must be from 1",
    "--capacity 5 --bytes 1MB, not both",
    "--bytes 1KB, the smallest such sketch",
    "--bytes lots, is not a size",
    "--id-type long --id-bytes 9, only to --id-type text",
    "--id-bytes 3, id-bytes must be from 8",
    "--top -1, top must be from 0",
    "--ids -1, --ids must be"
  })
  void refusesAWrongCallWithItsCause(String arguments, String cause) {
    assertThat(run(arguments)).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains(cause);
    assertThat(out.size()).isZero();
  }

  private JsonNode json(String arguments) throws IOException {
    assertThat(run(arguments + " --output-format json")).isZero();
    return new ObjectMapper().readTree(out.toByteArray());
  }

  private int run(String arguments) {
    return Main.run(
        ("size " + arguments).split(" "),
        new PrintStream(out, true, UTF_8),
        new PrintStream(err, true, UTF_8));
  }
}
