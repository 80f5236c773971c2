package dev.ellzero.benchmarks.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.avro.ReportStatus;
import dev.ellzero.avro.v2.EntryRecord;
import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.formats.internal.report.ReportJson;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A command, and the answer that it must give.
 *
 * @param answerIn finds a value by id in the command's output
 */
record Contender(
    List<String> command,
    Function<List<String>, Map<String, String>> answerIn,
    Map<String, String> right) {

  /** Returns {@code ellzero run} with some options. */
  static Contender ellzero(String launcher, List<String> options, Map<String, String> right) {
    List<String> command = new ArrayList<>(List.of(launcher, "run", "--output-format", "json"));
    command.addAll(options);
    return new Contender(command, Contender::inReport, right);
  }

  static Contender duckDb(Ledgers ledgers, Ledgers.Format format, DuckDb.Query query) {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                // Only what it needs, since a long class path would slow its start.
                Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                    .filter(entry -> entry.contains("duckdb") || Files.isDirectory(Path.of(entry)))
                    .collect(Collectors.joining(File.pathSeparator)),
                DuckDb.class.getName(),
                query.name()));
    Ledgers.SIDES.forEach(side -> command.add(ledgers.file(side, format).toString()));
    return new Contender(
        command,
        lines ->
            lines.stream()
                .map(line -> line.split(" "))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])),
        query == DuckDb.Query.DAYS
            ? ledgers.sentByDay()
            : ledgers.planted(query == DuckDb.Query.SUMS));
  }

  private static Map<String, String> inReport(List<String> lines) {
    ReportRecord report = ReportJson.decode(lines.get(0).getBytes(UTF_8));
    if (lines.size() != 1
        || report.getStatus() != ReportStatus.EXACT
        || !report.getCaveats().isEmpty()) {
      throw new IllegalStateException("expected one EXACT report without caveats, not " + lines);
    }
    return report.getEntries().stream()
        .collect(
            Collectors.toMap(
                EntryRecord::getId,
                entry -> Objects.requireNonNullElse(entry.getKind(), entry.getValue())));
  }

  /** Returns the same command, confined to some cores. */
  Contender on(String cores) {
    return new Contender(
        Stream.concat(Stream.of("taskset", "--cpu-list", cores), command.stream()).toList(),
        answerIn,
        right);
  }

  /** Runs the command once, and checks its answer. */
  TimedProcess run(Path folder) throws IOException, InterruptedException {
    TimedProcess run = TimedProcess.run(command, folder);
    if (!answerIn.apply(run.output()).equals(right)) {
      throw new IllegalStateException(command + " gave a wrong answer");
    }
    return run;
  }
}
