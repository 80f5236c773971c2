package dev.ellzero.cli.internal.size;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.Main;
import dev.ellzero.flink.internal.job.JobOptions;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;

/** {@code size} does not load the job's options, so this test keeps the two sets in step. */
class SizeAgreesWithRunTest {
  @Test
  void theDefaultsAreThoseOfTheJob() {
    assertThat(size(""))
        .isEqualTo(
            size(
                "%s=%s %s=%s"
                    .formatted(
                        JobOptions.CAPACITY,
                        JobOptions.CAPACITY.fallback(),
                        JobOptions.ID_TYPE,
                        JobOptions.ID_TYPE.fallback())));
  }

  @Test
  void theOtherSketchOptionsHaveTheNamesOfTheJob() {
    assertThat(size("%s=20 %s=5".formatted(JobOptions.ID_BYTES, JobOptions.TOP)))
        .contains("20 bytes wide", "top 5");
  }

  private static String size(String options) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    String[] arguments = ("size " + options).split(" ");
    assertThat(Main.run(arguments, new PrintStream(out, true, UTF_8), System.err)).isZero();
    return out.toString(UTF_8);
  }
}
