package dev.ellzero.flink.internal.job;

import dev.ellzero.formats.internal.options.UsageException;
import java.util.Map;
import org.apache.flink.configuration.ConfigOption;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.configuration.DeploymentOptions;
import org.apache.flink.configuration.ReadableConfig;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/**
 * Changes a job's Flink settings, as far as the cluster lets a program do so. With {@code
 * execution.program-config.enabled=false}, Flink refuses a job that has changed any setting outside
 * the cluster's wildcards.
 */
public final class ProgramConfig {
  private final StreamExecutionEnvironment env;

  public ProgramConfig(StreamExecutionEnvironment env) {
    this.env = env;
  }

  /** Sets an option that the job can do without, and returns whether it now has that value. */
  public <T> boolean prefer(ConfigOption<T> option, T value) {
    if (allows(option.key())) {
      env.configure(new Configuration().set(option, value));
    }
    return value.equals(env.getConfiguration().get(option));
  }

  /**
   * Sets an option, or refuses the job.
   *
   * @param asker what needs the option, as the subject of a sentence
   */
  public <T> void require(ConfigOption<T> option, T value, String asker) {
    if (!prefer(option, value)) {
      // Flink respells what it reads, and then takes "5 s" for a change to the cluster's "5s".
      String text = new Configuration().set(option, value).toMap().get(option.key());
      throw refusal(asker, option.key(), "'" + text + "'");
    }
  }

  /** Sets the properties of {@code --flink}, or refuses the job. */
  public void require(Map<String, String> properties) {
    Map<String, String> present = env.getConfiguration().toMap();
    properties.forEach(
        (key, value) -> {
          if (!allows(key) && !value.equals(present.get(key))) {
            // The value may be a secret.
            throw refusal("--flink", key, "VALUE");
          }
        });
    env.configure(Configuration.fromMap(properties));
  }

  private boolean allows(String key) {
    ReadableConfig config = env.getConfiguration();
    return config.get(DeploymentOptions.PROGRAM_CONFIG_ENABLED)
        || config.get(DeploymentOptions.PROGRAM_CONFIG_WILDCARDS).contains(key);
  }

  private static UsageException refusal(String asker, String key, String value) {
    return new UsageException(
        ("%s needs Flink's setting %s, and this cluster lets no job change it (%s is false); submit"
                + " the job with -D%s=%s, or put that in the cluster's configuration")
            .formatted(asker, key, DeploymentOptions.PROGRAM_CONFIG_ENABLED.key(), key, value));
  }
}
