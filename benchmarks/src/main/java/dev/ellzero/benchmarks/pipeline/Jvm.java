package dev.ellzero.benchmarks.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A child process, so that a job shares no heap and no compiled code with the others. */
final class Jvm implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Process process;
  private final Writer input;
  private final BufferedReader output;

  /** Starts a main class, which keeps its files in a scratch folder. */
  Jvm(List<String> javaOptions, Class<?> main, List<String> arguments, Path scratch)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("--add-opens=java.base/java.util=ALL-UNNAMED");
    command.add("-XX:+ExitOnOutOfMemoryError");
    command.add("-Djava.io.tmpdir=" + scratch);
    command.addAll(javaOptions);
    command.add(main.getName());
    command.addAll(arguments);
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    process = builder.start();
    input = process.outputWriter(UTF_8);
    output = process.inputReader(UTF_8);
  }

  /** Has a JVM of {@link Turns} take one, and returns nothing if the job met the limit. */
  Optional<Measurement> take(Turns.Turn turn) throws IOException {
    return ask(turn.contender().name(), turn, Measurement.class);
  }

  /** Has a JVM of {@link ClientTurns} take one. */
  ClientTurns.Times take(ClientTurns.Turn turn) throws IOException {
    return ask(turn.topic(), turn, ClientTurns.Times.class).orElseThrow();
  }

  private <T> Optional<T> ask(String name, Object turn, Class<T> reply) throws IOException {
    input.write(JSON.writeValueAsString(turn) + "\n");
    input.flush();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(Turns.REPLY)) {
        return Optional.ofNullable(JSON.readValue(line.substring(Turns.REPLY.length()), reply));
      }
      System.err.println(line);
    }
    throw new IllegalStateException(name + " failed; see above");
  }

  /** Waits for a process that ends by itself, and returns its exit status. */
  int status() throws InterruptedException {
    return process.waitFor();
  }

  @Override
  public void close() {
    process.toHandle().destroy();
    process.onExit().join();
  }
}
