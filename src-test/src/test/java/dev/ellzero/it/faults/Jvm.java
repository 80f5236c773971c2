package dev.ellzero.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.Main;
import dev.ellzero.it.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A Java process of its own, with both of its output streams in one file. */
public final class Jvm implements AutoCloseable {
  private final Process process;
  private final Path log;

  public Jvm(Path folder, String classPath, Map<String, String> environment, List<String> arguments)
      throws IOException {
    log = Files.createTempFile(folder, "process", ".log");
    List<String> command =
        Run.words(
            "%s -Xmx768m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=%s"
                + " --add-opens=java.base/java.util=ALL-UNNAMED -cp %s",
            Path.of(System.getProperty("java.home"), "bin", "java"), folder, classPath);
    command.addAll(arguments);
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    builder.environment().putAll(environment);
    process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  /** Starts {@code ellzero run}. */
  public static Jvm run(Path folder, Map<String, String> environment, List<String> options)
      throws IOException {
    List<String> arguments = new ArrayList<>(List.of(Main.class.getName(), "run"));
    arguments.addAll(options);
    return new Jvm(folder, System.getProperty("java.class.path"), environment, arguments);
  }

  public long pid() {
    return process.pid();
  }

  public String log() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  /** Waits for the process to end, and returns its exit status. */
  public int status() throws Exception {
    assertThat(process.waitFor(2, MINUTES)).as("has ended: %s", log()).isTrue();
    return process.exitValue();
  }

  /** Sends SIGKILL, and checks that the process died of it. */
  public void kill() throws Exception {
    process.destroyForcibly();
    assertThat(status()).as(log()).isEqualTo(128 + 9);
  }

  /** Presses Ctrl-C. A build in the background hands down an ignored SIGINT, and gets SIGTERM. */
  void interrupt() throws Exception {
    boolean ignored = new ProcessBuilder("sh", "-c", "kill -INT $$").start().waitFor() == 0;
    String command = "kill -" + (ignored ? "TERM " : "INT ") + pid();
    assertThat(new ProcessBuilder("sh", "-c", command).start().waitFor()).isZero();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
