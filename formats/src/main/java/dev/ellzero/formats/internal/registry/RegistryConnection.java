package dev.ellzero.formats.internal.registry;

import dev.ellzero.formats.internal.options.Settings;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends requests to whichever of a registry's addresses answers, and waits while none does. */
final class RegistryConnection {
  // The command shows the warnings of this logger.
  private static final Logger LOG = LoggerFactory.getLogger(SchemaRegistry.class);
  private static final long MAX_PAUSE_MILLIS = 5_000;

  /**
   * For each list of addresses, the index of the one that answered last. Every reader has its own
   * connection, and each would otherwise wait for the same dead address to time out.
   */
  private static final Map<String, Integer> LAST_ANSWERED = new ConcurrentHashMap<>();

  private final List<RegistryEndpoint> endpoints;

  /** The URLs are separated by commas. Any other comma belongs to a password. */
  RegistryConnection(String urls, Settings settings) {
    endpoints =
        Arrays.stream(urls.strip().split("(?i)\\s*,\\s*(?=https?://)", -1))
            .map(url -> new RegistryEndpoint(url, settings))
            .toList();
  }

  void validate() {
    endpoints.forEach(RegistryEndpoint::validate);
  }

  RegistryAnswer get(String path) throws InterruptedException {
    return send(path, null);
  }

  RegistryAnswer post(String path, String body) throws InterruptedException {
    return send(path, body);
  }

  private synchronized RegistryAnswer send(String path, @Nullable String post)
      throws InterruptedException {
    for (long pause = 100; ; pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
      int first = LAST_ANSWERED.getOrDefault(toString(), 0);
      for (int tried = 0; tried < endpoints.size(); tried++) {
        int index = (first + tried) % endpoints.size();
        RegistryEndpoint endpoint = endpoints.get(index);
        try {
          RegistryAnswer answer = endpoint.send(path, post);
          LAST_ANSWERED.put(toString(), index);
          return answer;
        } catch (IOException outage) {
          LOG.warn(
              "The schema registry at {} is not answering ({}); {}",
              endpoint,
              outage.getMessage(),
              tried + 1 < endpoints.size() ? "trying the next address" : "waiting for it");
        }
      }
      Thread.sleep(pause);
    }
  }

  @Override
  public String toString() {
    return endpoints.stream().map(RegistryEndpoint::toString).collect(Collectors.joining(","));
  }
}
