package dev.ellzero.flink.internal.kafka;

import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.RetriableException;

/** Whether the broker removes a topic's older records of each key. */
public enum Compaction {
  OFF,
  ON,
  /** The broker will not say, as when the login may not describe the topic's configs. */
  UNKNOWN;

  /** Asks the broker. It throws if asking again may help. */
  public static Compaction of(Admin admin, String topic, int timeoutMillis)
      throws ExecutionException, InterruptedException {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    DescribeConfigsOptions options = new DescribeConfigsOptions().timeoutMs(timeoutMillis);
    try {
      Config config = admin.describeConfigs(List.of(resource), options).all().get().get(resource);
      ConfigEntry policy = config == null ? null : config.get("cleanup.policy");
      if (policy == null || policy.value() == null) {
        return UNKNOWN;
      }
      return policy.value().contains("compact") ? ON : OFF;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RetriableException) {
        throw e;
      }
      return UNKNOWN;
    }
  }
}
