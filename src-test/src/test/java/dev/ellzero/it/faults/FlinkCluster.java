package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.Run;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A session cluster of separate processes, which have Flink's jars and none of the job's. */
final class FlinkCluster implements AutoCloseable {
  private static final Pattern OF_FLINK =
      Pattern.compile(
          "(flink-(?!connector-kafka|job)|log4j-|slf4j-api|kryo|minlog|reflectasm|objenesis|asm-"
              + "|commons-(lang3|text|collections-|compress|io|cli|math3|codec)|snappy|lz4|javassist"
              + "|jsr305|frocksdbjni|snakeyaml-engine|async-profiler).*\\.jar");
  private static final String RUNTIME = "org.apache.flink.runtime.";

  final Rest rest;

  private final Path folder;
  private final List<Jvm> processes = new ArrayList<>();

  FlinkCluster(Path folder) throws IOException {
    this.folder = Files.createDirectories(folder);
    int port = Jobs.freePort();
    rest = new Rest(port);
    List<String> config = new ArrayList<>();
    Run.words(
            "rest.address rest.bind-address jobmanager.rpc.address jobmanager.bind-host taskmanager.host taskmanager.bind-host")
        .forEach(host -> config.add(host + ": 127.0.0.1"));
    Run.words(
            "framework.heap.size framework.off-heap.size task.heap.size task.off-heap.size managed.size jvm-metaspace.size network.min network.max jvm-overhead.min jvm-overhead.max")
        .forEach(part -> config.add("taskmanager.memory." + part + ": 128m"));
    config.addAll(
        List.of(
            "rest.port: " + port,
            "jobmanager.rpc.port: " + Jobs.freePort(),
            "taskmanager.cpu.cores: 1",
            "taskmanager.numberOfTaskSlots: 1",
            "cluster.registration.error-delay: 500",
            "cluster.registration.initial-timeout: 1s",
            "heartbeat.interval: 1s",
            "pekko.ask.timeout: 1min",
            "execution.checkpointing.dir: " + folder.resolve("checkpoints").toUri()));
    Files.write(folder.resolve("config.yaml"), config);
    Files.write(
        folder.resolve("log4j2.properties"),
        List.of(
            "rootLogger.level = debug",
            "rootLogger.appenderRef.out.ref = out",
            "appender.out.type = Console",
            "appender.out.name = out"));
    start(Map.of(), List.of(RUNTIME + "entrypoint.StandaloneSessionClusterEntrypoint", "-c", "."));
  }

  Jvm addTaskManager() throws IOException {
    return start(Map.of(), List.of(RUNTIME + "taskexecutor.TaskManagerRunner", "-c", "."));
  }

  /** Runs the {@code flink} command to its end, and checks that it worked. */
  String client(Map<String, String> environment, List<String> arguments) throws Exception {
    List<String> line = new ArrayList<>(List.of("org.apache.flink.client.cli.CliFrontend"));
    line.addAll(arguments);
    Jvm client = start(environment, line);
    assertThat(client.status()).as(client.log()).isZero();
    return client.log();
  }

  /** Returns the arguments of {@code flink run} for the job jar. */
  static List<String> submission(String flink, List<String> job, Object... values)
      throws IOException {
    List<String> line = Run.words("run -d " + flink, values);
    try (Stream<Path> built = Files.list(Path.of("../flink-job/target").toRealPath())) {
      line.add(
          built
              .map(Path::toString)
              .filter(name -> name.endsWith("-job.jar"))
              .findFirst()
              .orElseThrow(
                  () -> new AssertionError("the job jar is not built; run mvn -Pslow verify")));
    }
    line.addAll(job);
    return line;
  }

  /** Returns the logs of all processes, the clients among them. */
  String logs() throws IOException {
    StringBuilder logs = new StringBuilder();
    for (Jvm process : processes) {
      logs.append(process.log());
    }
    return logs.toString();
  }

  private Jvm start(Map<String, String> environment, List<String> arguments) throws IOException {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(jar -> OF_FLINK.matcher(Path.of(jar).getFileName().toString()).matches())
            .collect(Collectors.joining(File.pathSeparator));
    Map<String, String> all = new HashMap<>(environment);
    all.put("FLINK_CONF_DIR", folder.toString());
    all.put("LOG4J_CONFIGURATION_FILE", folder.resolve("log4j2.properties").toString());
    Jvm process = new Jvm(folder, classPath, all, arguments);
    processes.add(process);
    return process;
  }

  @Override
  public void close() {
    processes.forEach(Jvm::close);
  }
}
