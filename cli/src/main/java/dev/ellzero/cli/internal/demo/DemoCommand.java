package dev.ellzero.cli.internal.demo;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.http.HttpOption;
import dev.ellzero.cli.internal.http.Monitor;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.formats.internal.options.UsageException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code ellzero demo}. */
@Command(
    name = "demo",
    description = "Audit two topics with planted faults, on a real Kafka and Flink.")
public final class DemoCommand implements Callable<Integer> {
  private static final int MIN_EVENTS = 10_000;
  private static final int MAX_EVENTS = 20_000_000;

  private final CommandStreams streams;

  @Option(
      names = "--events",
      paramLabel = "N",
      defaultValue = "3000000",
      description = "About how many events to send. Default: ${DEFAULT-VALUE}")
  private int events;

  @Mixin private HttpOption http;

  public DemoCommand(CommandStreams streams) {
    this.streams = streams;
  }

  @Override
  public Integer call() throws Exception {
    if (events < MIN_EVENTS || events > MAX_EVENTS) {
      throw new UsageException(
          "--events "
              + events
              + ": expected a whole number from "
              + MIN_EVENTS
              + " to "
              + MAX_EVENTS);
    }
    try (Monitor monitor =
            http.address()
                .map(
                    address ->
                        EmbeddedJob.monitor(
                            address, line -> streams.err().println("ellzero: " + line)))
                .orElse(null);
        Cleanup cleanup = new Cleanup()) {
      try {
        streams.err().println("Starting Kafka.");
        Path folder = cleanup.temporaryFolder("ellzero-demo");
        EmbeddedBroker broker =
            cleanup.start(() -> EmbeddedBroker.start(folder, 0, Map.of("num.partitions", "2")));
        boolean right =
            new Demo(broker.bootstrapServers(), streams.out(), streams.err())
                .run(events, monitor, cleanup);
        if (monitor == null) {
          streams.err().println("To see these reports on a live page: ellzero demo --http 8080");
        } else {
          streams.out().flush();
          streams.err().println("The page stays at " + monitor.url() + " until Ctrl-C.");
          Thread.sleep(Long.MAX_VALUE);
        }
        return right ? ExitCode.OK : ExitCode.SOFTWARE;
      } catch (Exception e) {
        if (cleanup.isClosing()) {
          // Ctrl-C stopped the broker or the job, so this failure is expected and is not printed.
          return ExitCode.SOFTWARE;
        }
        throw e;
      }
    }
  }
}
