package dev.ellzero.flink.internal.job;

import static org.apache.flink.configuration.CheckpointingOptions.CHECKPOINTING_INTERVAL;
import static org.apache.flink.configuration.CoreOptions.DEFAULT_PARALLELISM;
import static org.apache.flink.configuration.ExecutionOptions.BUFFER_TIMEOUT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Map;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.junit.jupiter.api.Test;

class ProgramConfigTest {
  private static final Map<String, String> LOCKED =
      Map.of(
          "execution.program-config.enabled", "false",
          "execution.program-config.wildcards", "parallelism.default",
          "execution.checkpointing.interval", "60000ms");

  private final StreamExecutionEnvironment env =
      new StreamExecutionEnvironment(Configuration.fromMap(LOCKED));
  private final ProgramConfig config = new ProgramConfig(env);

  @Test
  void aPreferenceAndAValueThatIsThereAlreadyChangeNothing() {
    Map<String, String> before = env.getConfiguration().toMap();

    assertThat(config.prefer(BUFFER_TIMEOUT, Duration.ofMillis(10))).isFalse();
    config.require(CHECKPOINTING_INTERVAL, Duration.ofMinutes(1), "--checkpoint-every");

    assertThat(env.getConfiguration().toMap()).isEqualTo(before);
  }

  @Test
  void aWildcardMayChange() {
    config.require(DEFAULT_PARALLELISM, 7, "--parallelism");

    assertThat(env.getParallelism()).isEqualTo(7);
  }

  @Test
  void aRefusalNamesTheSettingButNoValueThatMayBeSecret() {
    assertThatThrownBy(
            () ->
                config.require(CHECKPOINTING_INTERVAL, Duration.ofSeconds(5), "--checkpoint-every"))
        .hasMessageContainingAll("--checkpoint-every", "-Dexecution.checkpointing.interval='5 s'");
    assertThatThrownBy(() -> config.require(Map.of("s3.secret-key", "hush")))
        .hasMessageContaining("-Ds3.secret-key=")
        .hasMessageNotContaining("hush");
  }
}
