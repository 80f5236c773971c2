package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.Run;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A cluster of separate processes, which have Flink's jars and none of the job's. */
final class FlinkCluster implements AutoCloseable {
  private static final Pattern OF_FLINK =
      Pattern.compile(
          "(flink-(?!connector-kafka|job|sql)|log4j-|slf4j-api|kryo|minlog|reflectasm|objenesis|asm-"
              + "|commons-(lang3|text|collections-|compress|io|cli|math3|codec)|snappy|lz4|javassist"
              + "|jsr305|frocksdbjni|snakeyaml-engine|async-profiler).*\\.jar");
  private static final String RUNTIME = "org.apache.flink.runtime.";

  final Rest rest;

  /** The environment variables of the processes that start later. */
  final Map<String, String> variables = new HashMap<>();

  private final Path folder;
  private final List<Path> lib = new ArrayList<>();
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
    logAt("info");
  }

  void logAt(String level) throws IOException {
    Files.write(
        folder.resolve("log4j2.properties"),
        List.of(
            "rootLogger.level = " + level,
            "rootLogger.appenderRef.out.ref = out",
            "appender.out.type = Console",
            "appender.out.name = out"));
  }

  /** Adds lines to {@code config.yaml}, for the processes that start later. */
  void configure(String... lines) throws IOException {
    Files.write(folder.resolve("config.yaml"), List.of(lines), StandardOpenOption.APPEND);
  }

  /** Puts jars in {@code lib/}: those that the build copied for this, else the tests' own. */
  void addToLib(String... artifacts) {
    for (String artifact : artifacts) {
      Path copied = Path.of("target", "cluster-lib", artifact + ".jar").toAbsolutePath();
      lib.add(
          Files.exists(copied)
              ? copied
              : jars(Pattern.compile(artifact + "-\\d.*\\.jar")).findFirst().orElseThrow());
    }
  }

  /**
   * Starts ZooKeeper, from the jar that Flink's own script uses, and turns high availability on.
   */
  void startZooKeeper() throws IOException {
    int port = Jobs.freePort();
    Files.write(
        folder.resolve("zoo.cfg"),
        List.of(
            "clientPortAddress=127.0.0.1",
            "clientPort=" + port,
            "dataDir=" + folder.resolve("zookeeper"),
            "admin.enableServer=false"));
    start(
        Map.of(),
        List.of(
            "org.apache.flink.shaded.zookeeper3.org.apache.zookeeper.server.ZooKeeperServerMain",
            "zoo.cfg"));
    configure(
        "high-availability.type: zookeeper",
        "high-availability.zookeeper.quorum: 127.0.0.1:" + port,
        "high-availability.zookeeper.client.session-timeout: 15s",
        "high-availability.storageDir: " + folder.resolve("ha").toUri());
  }

  /** Starts the JobManager of a session cluster. */
  Jvm startSession() throws IOException {
    return start(
        Map.of(), List.of(RUNTIME + "entrypoint.StandaloneSessionClusterEntrypoint", "-c", "."));
  }

  /** Puts the job jar and others in {@code usrlib/}, for application mode. */
  void installApplication(Path... others) throws IOException {
    addToLib("flink-container");
    Path usrlib = Files.createDirectory(folder.resolve("usrlib"));
    Files.copy(jobJar(), usrlib.resolve("ellzero-job.jar"));
    for (Path jar : others) {
      Files.copy(jar, usrlib.resolve(jar.getFileName()));
    }
  }

  /** Starts a JobManager as {@code standalone-job.sh} does. */
  Jvm startApplication(List<String> job) throws IOException {
    List<String> line =
        Run.words(
            "org.apache.flink.container.entrypoint.StandaloneApplicationClusterEntryPoint"
                + " --configDir . --job-classname dev.ellzero.flink.JobMain --");
    line.addAll(job);
    return start(Map.of(), line);
  }

  Jvm addTaskManager() throws IOException {
    return start(Map.of(), List.of(RUNTIME + "taskexecutor.TaskManagerRunner", "-c", "."));
  }

  /** Runs the {@code flink} command to its end, and checks that it worked. */
  String client(Map<String, String> environment, List<String> arguments) throws Exception {
    Jvm client = startClient(environment, arguments);
    assertThat(client.status()).as(client.log()).isZero();
    return client.log();
  }

  Jvm startClient(Map<String, String> environment, List<String> arguments) throws IOException {
    List<String> line = new ArrayList<>(List.of("org.apache.flink.client.cli.CliFrontend"));
    line.addAll(arguments);
    return start(environment, line);
  }

  /**
   * Stops the newest job with {@code flink stop} once all its tasks run, and returns the savepoint.
   */
  String stop() throws Exception {
    String job = rest.job();
    patiently()
        .until(
            () ->
                rest.json(job).findValues("tasks").stream()
                    .allMatch(
                        tasks ->
                            tasks.get("RUNNING").asInt() > 0
                                && tasks.get("INITIALIZING").asInt() == 0));
    String said =
        client(
            Map.of(),
            Run.words(
                "stop -p %s %s",
                folder.resolve("savepoints").toUri(), job.substring("/jobs/".length())));
    return Pattern.compile("Savepoint completed. Path: (\\S+)")
        .matcher(said)
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  /** Returns the arguments of {@code flink run} for the job jar. */
  static List<String> submission(String flink, List<String> job, Object... values)
      throws IOException {
    List<String> line = Run.words("run " + flink, values);
    line.add(jobJar().toString());
    line.addAll(job);
    return line;
  }

  static Path jobJar() throws IOException {
    try (Stream<Path> built = Files.list(Path.of("../flink-job/target").toRealPath())) {
      return built
          .filter(jar -> jar.toString().endsWith("-job.jar"))
          .findFirst()
          .orElseThrow(() -> new AssertionError("the job jar is not built; run mvn -Pslow verify"));
    }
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
        Stream.concat(lib.stream(), jars(OF_FLINK))
            .map(Path::toString)
            .collect(Collectors.joining(File.pathSeparator));
    Map<String, String> all = new HashMap<>(environment);
    all.putAll(variables);
    all.put("FLINK_CONF_DIR", folder.toString());
    all.put("FLINK_LIB_DIR", folder.resolve("lib").toString());
    all.put("LOG4J_CONFIGURATION_FILE", folder.resolve("log4j2.properties").toString());
    Jvm process = new Jvm(folder, classPath, all, arguments);
    processes.add(process);
    return process;
  }

  private static Stream<Path> jars(Pattern name) {
    return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
        .map(Path::of)
        .filter(jar -> name.matcher(jar.getFileName().toString()).matches());
  }

  @Override
  public void close() {
    processes.forEach(Jvm::close);
  }
}
