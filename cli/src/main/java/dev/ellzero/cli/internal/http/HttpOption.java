package dev.ellzero.cli.internal.http;

import dev.ellzero.flink.internal.job.JobOptions;
import dev.ellzero.formats.internal.options.Settings;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * {@code --http} for commands other than {@code run}. It is not read from {@code --config}: the
 * port there is the job's own.
 */
public final class HttpOption {
  @Option(names = "--http", paramLabel = "[HOST:]PORT", description = JobOptions.HTTP_HELP)
  private @Nullable String text;

  /** Returns where to listen, if anywhere. */
  public Optional<InetSocketAddress> address() {
    return Optional.ofNullable(text)
        .map(given -> new Settings(Map.of(JobOptions.HTTP.name(), given)).get(JobOptions.HTTP));
  }
}
