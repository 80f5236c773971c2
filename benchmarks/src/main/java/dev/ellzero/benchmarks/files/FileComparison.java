package dev.ellzero.benchmarks.files;

import dev.ellzero.benchmarks.files.Ledgers.Format;
import dev.ellzero.benchmarks.harness.Commands;
import dev.ellzero.cli.internal.process.Cleanup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Times whole runs on files, beside DuckDB and the released commit. */
@Command(
    name = "benchmarks/run files",
    description = "Prints a Markdown table. Every run checks its answer. It needs Linux.",
    sortOptions = false)
public final class FileComparison implements Callable<Integer> {
  /** The groups of rows. */
  enum Part {
    CSV,
    JSONL,
    PARQUET,
    TENFOLD,
    CORES,
    START
  }

  private static final int START_ROUNDS = 5;

  @Parameters(
      paramLabel = "PART",
      description = "Some of csv, jsonl, parquet, tenfold, cores and start; without any, all.")
  private List<Part> parts = new ArrayList<>();

  @Option(names = "--rows", paramLabel = "N", description = "Rows in a file (${DEFAULT-VALUE}).")
  private long rows = 10_000_000;

  @Option(names = "--rounds", paramLabel = "N", description = "Runs of each (${DEFAULT-VALUE}).")
  private int rounds = 3;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "Keep the files here, for later runs.")
  private @Nullable Path data;

  @Option(names = "--ellzero", paramLabel = "FILE", hidden = true, required = true)
  private String ellzero = "";

  @Option(names = "--released", paramLabel = "FILE", hidden = true, required = true)
  private String released = "";

  private FileComparison() {}

  public static void main(String[] args) {
    System.exit(Commands.execute(new FileComparison(), args));
  }

  @Override
  public Integer call() throws Exception {
    try (Cleanup cleanup = new Cleanup()) {
      Path scratch = cleanup.temporaryFolder("ellzero-files");
      Path folder = Files.createDirectories(data == null ? scratch : data.toAbsolutePath());
      Ledgers usual = new Ledgers(folder, rows);
      Ledgers tenfold = new Ledgers(folder, 10 * rows);
      Race race = new Race(rounds, scratch);
      System.out.println(Race.HEADER);
      for (Part part : parts.isEmpty() ? List.of(Part.values()) : parts) {
        switch (part) {
          case CSV -> againstDuckDb("CSV", usual, Format.CSV, race);
          case JSONL -> againstDuckDb("JSON Lines", usual, Format.JSONL, race);
          case PARQUET -> againstDuckDb("Parquet", usual, Format.PARQUET, race);
          case TENFOLD ->
              race.run(
                  "CSV, sums, ten times the rows",
                  both(tenfold, Format.CSV, true),
                  Map.of("the usual rows", both(usual, Format.CSV, true)));
          case CORES -> onTwoCores(tenfold, race);
          case START ->
              new Race(START_ROUNDS, scratch)
                  .run(
                      "the README's five records",
                      fiveRecords(ellzero, scratch),
                      Map.of("the released commit", fiveRecords(released, scratch)));
        }
      }
    }
    return 0;
  }

  private void againstDuckDb(String name, Ledgers ledgers, Format format, Race race)
      throws IOException, InterruptedException, SQLException {
    race.run(
        name + ", sums",
        both(ledgers, format, true),
        Map.of("DuckDB", Contender.duckDb(ledgers, format, DuckDb.Query.SUMS)));
    race.run(
        name + ", `--compare '*'`",
        both(ledgers, format, false),
        Map.of(
            "DuckDB",
            Contender.duckDb(ledgers, format, DuckDb.Query.ROWS),
            "DuckDB's join",
            Contender.duckDb(ledgers, format, DuckDb.Query.JOIN)));
  }

  private Contender both(Ledgers ledgers, Format format, boolean sums)
      throws IOException, SQLException {
    ledgers.write(format);
    return Contender.ellzero(
        ellzero,
        List.of(
            "--plus",
            ledgers.file("sent", format).toString(),
            "--minus",
            ledgers.file("received", format).toString(),
            "--id",
            "id",
            sums ? "--value" : "--compare",
            sums ? "amount" : "*"),
        ledgers.planted(sums));
  }

  /**
   * One file has nothing to cancel against, so this sums it by day. DuckDB shows what the machine
   * allows.
   */
  private void onTwoCores(Ledgers ledgers, Race race)
      throws IOException, InterruptedException, SQLException {
    ledgers.write(Format.CSV);
    Contender ours =
        Contender.ellzero(
            ellzero,
            List.of(
                "--plus",
                ledgers.file("sent", Format.CSV).toString(),
                "--id",
                "day",
                "--value",
                "amount"),
            ledgers.sentByDay());
    Contender duck = Contender.duckDb(ledgers, Format.CSV, DuckDb.Query.DAYS);
    race.run(
        "one CSV of ten times the rows, on two cores",
        ours.on("0,1"),
        Map.of("one core", ours.on("0")));
    race.run("DuckDB on the same", duck.on("0,1"), Map.of("one core", duck.on("0")));
  }

  private static Contender fiveRecords(String launcher, Path scratch) throws IOException {
    Files.writeString(scratch.resolve("ledger.csv"), "ref,amount\nA-1,10.00\nA-2,19.99\nA-3,5\n");
    Files.writeString(
        scratch.resolve("bank.jsonl"),
        "{\"ref\":\"A-1\",\"amount\":10}\n{\"ref\":\"A-3\",\"amount\":7.5}\n");
    return Contender.ellzero(
        launcher,
        List.of(
            "--plus", "ledger.csv", "--minus", "bank.jsonl", "--id", "ref", "--value", "amount"),
        Map.of("A-2", "19.99", "A-3", "-2.5"));
  }
}
