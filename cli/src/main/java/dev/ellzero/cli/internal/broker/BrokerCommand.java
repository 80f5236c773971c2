package dev.ellzero.cli.internal.broker;

import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.formats.internal.options.Secrets;
import dev.ellzero.formats.internal.options.UsageException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ellzero broker}. */
@Command(
    name = "broker",
    description = "Run a real single-node Kafka on loopback, until stopped.",
    sortOptions = false)
public final class BrokerCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--port",
      paramLabel = "PORT",
      defaultValue = "9092",
      description = "The port on 127.0.0.1; 0 takes any free one. Default: ${DEFAULT-VALUE}.")
  private int port;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "Keeps the topics for the next start. Without it they are deleted at the end.")
  private @Nullable Path data;

  @Option(
      names = "--partitions",
      paramLabel = "N",
      defaultValue = "1",
      description = "Partitions of a topic made on first use. Default: ${DEFAULT-VALUE}.")
  private int partitions;

  @Option(
      names = "--kafka",
      paramLabel = "NAME=VALUE",
      description = "A broker property; may repeat. The value may be env:NAME or file:PATH.")
  private Map<String, String> properties = new HashMap<>();

  @Override
  public Integer call() throws Exception {
    if (port < 0 || port > 65_535) {
      throw new UsageException("--port " + port + ": expected a whole number from 0 to 65535");
    }
    if (partitions < 1) {
      throw new UsageException("--partitions " + partitions + ": expected at least 1");
    }
    Map<String, String> overrides = new HashMap<>();
    overrides.put("num.partitions", Integer.toString(partitions));
    properties.forEach((name, value) -> overrides.put(name, Secrets.resolve(name, value)));
    try (Cleanup cleanup = new Cleanup()) {
      Path folder = data != null ? data : cleanup.temporaryFolder("ellzero-broker");
      EmbeddedBroker broker = cleanup.start(() -> EmbeddedBroker.start(folder, port, overrides));
      spec.commandLine()
          .getErr()
          .println("Kafka is ready on " + broker.bootstrapServers() + "; Ctrl-C stops it.");
      new CountDownLatch(1).await();
    } catch (ConfigException e) {
      throw new UsageException("--kafka: " + e.getMessage());
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    }
    return ExitCode.OK;
  }
}
