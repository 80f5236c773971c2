package dev.ellzero.benchmarks.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * What a whole process took, from its start to its exit.
 *
 * @param peakBytes its largest resident set, as Linux last showed it
 */
record TimedProcess(double seconds, long peakBytes, List<String> output) {
  private static final long LOOK_MILLIS = 20;

  /** Runs a command in a folder, and throws unless it exits with 0. */
  static TimedProcess run(List<String> command, Path folder)
      throws IOException, InterruptedException {
    Path out = folder.resolve("stdout");
    Path err = folder.resolve("stderr");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    long start = System.nanoTime();
    Process process = builder.start();
    long peak = 0;
    while (!process.waitFor(LOOK_MILLIS, TimeUnit.MILLISECONDS)) {
      peak = Math.max(peak, peakOf(process));
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    if (process.exitValue() != 0) {
      throw new IllegalStateException(command + " failed: " + Files.readString(err));
    }
    return new TimedProcess(seconds, peak, Files.readAllLines(out));
  }

  private static long peakOf(Process process) {
    try {
      return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
          .filter(line -> line.startsWith("VmHWM:"))
          .mapToLong(line -> 1024 * Long.parseLong(line.replaceAll("\\D", "")))
          .sum();
    } catch (IOException hasJustExited) {
      return 0;
    }
  }
}
