package dev.ellzero.benchmarks.pipeline;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.benchmarks.harness.Commands;
import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.process.Cleanup;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures what the interceptors cost a client, what they send, and how fast the job reads it. */
@Command(
    name = "benchmarks/run clients",
    description = "Prints a Markdown table, then one line of JSON. Every run checks its answer.",
    sortOptions = false)
public final class Clients implements Callable<Integer> {
  @Option(names = "--quick", description = "A trial on little data, whose figures mean little.")
  private boolean quick;

  private Clients() {}

  public static void main(String[] args) {
    System.exit(Commands.execute(new Clients(), args));
  }

  @Override
  public Integer call() throws Exception {
    List<ClientSuite.Row> rows;
    try (Cleanup cleanup = new Cleanup()) {
      Path scratch = cleanup.temporaryFolder("ellzero-clients");
      Path data = scratch.resolve("broker");
      Map<String, String> broker = Map.of("log.segment.delete.delay.ms", "0");
      String brokers =
          cleanup.start(() -> EmbeddedBroker.start(data, 0, broker)).bootstrapServers();
      rows =
          new ClientSuite(
                  quick ? ClientSuite.Size.QUICK : ClientSuite.Size.FULL,
                  brokers,
                  new Feeder(brokers, data),
                  scratch)
              .run();
    }
    System.out.println("| Measure | With sketches | Against | Ratio | Target |");
    System.out.println("|---|--:|--:|--:|---|");
    rows.forEach(row -> System.out.println(row.markdown()));
    System.out.println(new ObjectMapper().writeValueAsString(rows));
    return 0;
  }
}
