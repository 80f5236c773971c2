package dev.ellzero.it.faults;

import static dev.ellzero.it.faults.SecuredBroker.PASSWORD;
import static dev.ellzero.it.faults.SecuredBroker.SEED;
import static dev.ellzero.it.faults.SecuredBroker.STORE_PASSWORD;
import static dev.ellzero.it.faults.SecuredBroker.assertNoSecretIn;
import static dev.ellzero.it.faults.SecuredBroker.login;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.Main;
import dev.ellzero.it.Run;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class LoginsWorkAndSecretsStaySecretTest {
  @TempDir private static Path folder;
  private static SecuredBroker broker;

  @BeforeAll
  static void start() throws Exception {
    broker = new SecuredBroker(folder);
  }

  @AfterAll
  static void stop() {
    broker.close();
  }

  /** Windows, rejections and an answer need every Kafka client that the job has. */
  @Test
  void inLogsAtDebugLevelInReportsAndOnFlinksPages() throws Exception {
    Path seed = Files.writeString(folder.resolve("seed"), SEED + "\n");
    int port = Jobs.freePort();
    try (Traffic traffic = new Traffic(broker.kafka)) {
      traffic.send(3_000);
      List<String> options =
          traffic.options(
              "--parallelism 1 --checkpoint-every 500ms --seed file:%s --web-ui %s", seed, port);
      options.addAll(broker.options("env:LOGIN", STORE_PASSWORD));
      Map<String, String> environment = Map.of("LOGIN", login(PASSWORD), "ELLZERO_LOG", "debug");

      try (Jvm run = Jvm.run(folder, environment, options)) {
        traffic.endAndCheck();
        assertNoSecretIn(new Rest(port).everyPage());
        if (OS.LINUX.isCurrentOs()) {
          assertThat(listeners(run.pid()))
              .anyMatch(socket -> socket.getPort() == port)
              .allMatch(socket -> socket.getAddress().isLoopbackAddress());
        }
        run.interrupt();
        assertThat(run.status()).isEqualTo(Main.INCOMPLETE);
        assertThat(run.log().lines()).anyMatch(line -> line.contains(" DEBUG "));
        assertThat(run.log().lines())
            .anyMatch(line -> line.contains("sasl.jaas.config = [hidden]"));
        assertNoSecretIn(run.log());
      }
      assertNoSecretIn(broker.output(traffic.name));
    }
  }

  @Test
  void aWrongPasswordIsNamedAndNotShown() throws Exception {
    Run run = attempt(login(PASSWORD + "x"), STORE_PASSWORD);

    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("refused the login");
  }

  @Test
  void soIsAWrongPasswordOfTheTrustStore() throws Exception {
    Run run = attempt(login(PASSWORD), STORE_PASSWORD + "x");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("cannot make a Kafka client");
  }

  /** Kafka's own message would quote the word that has no value. */
  @Test
  void aMistypedLoginIsNotQuoted() throws Exception {
    Run run = attempt(login(PASSWORD).replace("password=", ""), STORE_PASSWORD);

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("sasl.jaas.config is missing or not valid");
  }

  private static Run attempt(String login, String storePassword) throws Exception {
    List<String> options =
        Run.words(
            "--plus kafka:any --bootstrap-servers %s --seed %s",
            broker.kafka.bootstrapServers(), SEED);
    options.addAll(broker.options(login, storePassword));
    Run run = Jobs.run(options);
    assertNoSecretIn(run.out() + run.err());
    return run;
  }

  /** Returns where a process listens for TCP, from the kernel's tables. */
  private static List<InetSocketAddress> listeners(long pid) throws IOException {
    Path process = Path.of("/proc", Long.toString(pid));
    Set<String> open = new HashSet<>();
    try (Stream<Path> descriptors = Files.list(process.resolve("fd"))) {
      for (Path descriptor : descriptors.toList()) {
        try {
          open.add(Files.readSymbolicLink(descriptor).toString());
        } catch (NoSuchFileException expected) {
          // It was closed meanwhile.
        }
      }
    }
    List<InetSocketAddress> listeners = new ArrayList<>();
    for (Path table : List.of(process.resolve("net/tcp"), process.resolve("net/tcp6"))) {
      for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] fields = line.strip().split("\\s+");
        if (fields[3].equals("0A") && open.contains("socket:[" + fields[9] + "]")) {
          String[] local = fields[1].split(":");
          ByteBuffer address =
              ByteBuffer.allocate(local[0].length() / 2).order(ByteOrder.nativeOrder());
          for (int at = 0; at < local[0].length(); at += 8) {
            address.putInt(Integer.parseUnsignedInt(local[0], at, at + 8, 16));
          }
          listeners.add(
              new InetSocketAddress(
                  InetAddress.getByAddress(address.array()), Integer.parseInt(local[1], 16)));
        }
      }
    }
    return listeners;
  }
}
