package dev.ellzero.benchmarks.pipeline;

import static dev.ellzero.benchmarks.harness.Statistics.median;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.benchmarks.harness.Commands;
import dev.ellzero.cli.Main;
import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.cli.internal.process.Cleanup;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.concurrent.Callable;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Times whole runs of {@code ellzero run} that lose messages, beside one that loses none. */
@Command(
    name = "benchmarks/run replay",
    description = "Prints a Markdown table. Every run checks its answer.",
    sortOptions = false)
public final class Incidents implements Callable<Integer> {
  /** A part has the messages whose numbers its divisor divides, and that of no later part. */
  private static final int[] DIVISORS = {1, 20, 400};

  /** Odd, so that different numbers give different ids. */
  private static final long SCRAMBLE = 0x9E3779B97F4A7C15L;

  @Option(
      names = "--messages",
      paramLabel = "N",
      description = "Messages sent (${DEFAULT-VALUE}). Runs lose none, 1 in 400 and 1 in 20.")
  private int messages = 20_000_000;

  @Option(names = "--rounds", paramLabel = "N", description = "Runs of each (${DEFAULT-VALUE}).")
  private int rounds = 3;

  private Incidents() {}

  public static void main(String[] args) {
    System.exit(Commands.execute(new Incidents(), args));
  }

  @Override
  public Integer call() throws Exception {
    try (Cleanup cleanup = new Cleanup()) {
      Path scratch = cleanup.temporaryFolder("ellzero-replay");
      Path data = scratch.resolve("broker");
      String brokers =
          cleanup.start(() -> EmbeddedBroker.start(data, 0, Map.of())).bootstrapServers();
      List<String> files = new ArrayList<>();
      List<String> topics = new ArrayList<>();
      Feeder feeder = new Feeder(brokers, data);
      // What was sent comes first, and then the parts of what arrived.
      for (int part = -1; part < DIVISORS.length; part++) {
        String name = part < 0 ? "sent" : "received-" + part;
        int wanted = part;
        Supplier<LongStream> ids = () -> ids(number -> wanted < 0 || partOf(number) == wanted);
        files.add(write(scratch.resolve(name + ".csv"), ids.get()).toString());
        feeder.create(name);
        feeder.send(out -> send(ids.get(), out), Encoding.AVRO, name);
        feeder.writeOut(name);
        topics.add("kafka:" + name);
      }
      System.out.println("| Input | Lost | Seconds | Against the clean run |\n|---|--:|--:|--:|");
      measure("CSV files", files, List.of("--id", "id"), scratch);
      measure("Avro topics", topics, List.of("--bounded", "--bootstrap-servers", brokers), scratch);
    }
    return 0;
  }

  private static int partOf(int number) {
    int part = DIVISORS.length - 1;
    while (number % DIVISORS[part] != 0) {
      part--;
    }
    return part;
  }

  private LongStream ids(IntPredicate numbers) {
    return IntStream.range(0, messages).filter(numbers).mapToLong(number -> number * SCRAMBLE);
  }

  private static void send(LongStream ids, Workload.Receiver out) throws IOException {
    for (PrimitiveIterator.OfLong all = ids.iterator(); all.hasNext(); ) {
      long id = all.nextLong();
      out.update(Math.floorMod(id >> 32, Workload.PARTITIONS), id, 1, null);
    }
  }

  private static Path write(Path file, LongStream ids) throws IOException {
    try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(file))) {
      out.println("id");
      ids.forEach(out::println);
      if (out.checkError()) {
        throw new IOException("cannot write " + file);
      }
    }
    return file;
  }

  /** A run loses the last parts of what arrived, by leaving them out. */
  private void measure(String input, List<String> sources, List<String> options, Path scratch)
      throws IOException, InterruptedException {
    List<List<Double>> seconds =
        Stream.<List<Double>>generate(ArrayList::new).limit(DIVISORS.length).toList();
    for (int round = 0; round < rounds; round++) {
      for (int lostParts = 0; lostParts < DIVISORS.length; lostParts++) {
        List<String> arguments = new ArrayList<>(List.of("run", "--plus", sources.get(0)));
        for (String part : sources.subList(1, sources.size() - lostParts)) {
          arguments.addAll(List.of("--minus", part));
        }
        arguments.addAll(options);
        seconds.get(lostParts).add(time(arguments, lost(lostParts), scratch));
      }
    }
    double clean = median(seconds.get(0), time -> time);
    for (int lostParts = 0; lostParts < DIVISORS.length; lostParts++) {
      double median = median(seconds.get(lostParts), time -> time);
      System.out.printf(
          Locale.ROOT,
          "| %s | %,d | %.1f | %.2f |%n",
          input,
          lost(lostParts).length,
          median,
          median / clean);
    }
  }

  private long[] lost(int lostParts) {
    return ids(number -> partOf(number) >= DIVISORS.length - lostParts).sorted().toArray();
  }

  private static double time(List<String> arguments, long[] lost, Path scratch)
      throws IOException, InterruptedException {
    Path output = scratch.resolve("report.json");
    Files.deleteIfExists(output);
    arguments.addAll(List.of("--id-type", "long", "--output", output.toString()));
    long start = System.nanoTime();
    try (Jvm run = new Jvm(List.of("-Xmx1g"), Main.class, arguments, scratch)) {
      if (run.status() != 0) {
        throw new IllegalStateException(arguments + " failed; see above");
      }
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    ReportRecord report = ReportJson.decode(Files.readAllBytes(output));
    long[] listed =
        report.getEntries().stream()
            .filter(entry -> entry.getValue().equals("1"))
            .mapToLong(entry -> Long.parseLong(entry.getId()))
            .toArray();
    if (report.getStatus() != ReportStatus.EXACT
        || report.getEntries().size() != lost.length
        || !Arrays.equals(listed, lost)) {
      throw new IllegalStateException(arguments + " did not list exactly what was lost");
    }
    return seconds;
  }
}
