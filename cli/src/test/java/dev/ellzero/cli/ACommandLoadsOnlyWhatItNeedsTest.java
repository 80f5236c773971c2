package dev.ellzero.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ACommandLoadsOnlyWhatItNeedsTest {
  @ParameterizedTest
  @CsvSource({"size, SizeCommand", "--version, ''", "solve --help, SolveCommand"})
  void noOtherCommandAndNothingOfFlinkOrKafkaIsLoaded(
      String arguments, String command, @TempDir Path folder) throws Exception {
    List<String> loaded = classesLoadedBy(arguments, folder.resolve("output"));

    assertThat(loaded)
        .contains(Main.class.getName())
        .noneMatch(name -> name.matches("(org\\.apache\\.(flink|kafka)|kafka)\\..*"));
    assertThat(loaded)
        .filteredOn(name -> name.matches("dev\\.ellzero\\..*Command"))
        .map(name -> name.substring(name.lastIndexOf('.') + 1))
        .isEqualTo(command.isEmpty() ? List.of() : List.of(command));
  }

  @Test
  void sketchLoadsNothingOfFlink(@TempDir Path folder) throws Exception {
    Path rows = Files.writeString(folder.resolve("rows.csv"), "id,t\na,2026-01-05\n");
    String arguments =
        "sketch --id id --time t --window 1d --plus "
            + rows
            + " --output "
            + folder.resolve("a.sketch");

    assertThat(classesLoadedBy(arguments, folder.resolve("output")))
        .anyMatch(name -> name.endsWith(".SplitFold"))
        .noneMatch(name -> name.startsWith("org.apache.flink."));
  }

  @Test
  void aRunOnFilesStartsNoCluster(@TempDir Path folder) throws Exception {
    Path rows = Files.writeString(folder.resolve("rows.csv"), "id,t\na,2026-01-05\n");

    assertThat(
            classesLoadedBy(
                "run --id id --time t --window 1d --plus " + rows, folder.resolve("output")))
        .anyMatch(name -> name.endsWith(".DirectRun"))
        .noneMatch(name -> name.endsWith(".MiniCluster"));
  }

  private static List<String> classesLoadedBy(String arguments, Path output) throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xlog:class+load:file=" + output + ":none",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName());
    builder.command().addAll(List.of(arguments.split(" ")));
    Process process =
        builder.redirectErrorStream(true).redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
    try {
      assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
      assertThat(process.exitValue()).isZero();
    } finally {
      process.destroyForcibly();
    }
    return Files.readAllLines(output).stream().map(line -> line.replaceFirst(" .*", "")).toList();
  }
}
