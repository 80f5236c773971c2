package dev.ellzero.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A broker that takes only SASL over TLS, with a certificate made for the test. */
final class SecuredBroker implements AutoCloseable {
  static final String PASSWORD = "pw-4f9c1e7a";
  static final String STORE_PASSWORD = "store-b83d05c2";
  static final String SEED = "seed-61a7e0d9";

  private static final String MODULE = "org.apache.kafka.common.security.plain.PlainLoginModule";

  final TestKafka kafka;

  private final EmbeddedBroker broker;
  private final Path store;

  SecuredBroker(Path folder) throws Exception {
    store = folder.resolve("broker.p12");
    List<String> keytool =
        Run.words(
            "%s -genkeypair -keyalg EC -dname CN=broker -ext san=ip:127.0.0.1 -keystore %s -storepass %s",
            Path.of(System.getProperty("java.home"), "bin", "keytool"), store, STORE_PASSWORD);
    assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
    Map<String, String> trust =
        Map.of(
            "ssl.truststore.location", store.toString(), "ssl.truststore.password", STORE_PASSWORD);
    Map<String, String> server = new HashMap<>(trust);
    server.put("listener.security.protocol.map", "BROKER:SASL_SSL,CONTROLLER:PLAINTEXT");
    server.put("ssl.keystore.location", store.toString());
    server.put("ssl.keystore.password", STORE_PASSWORD);
    server.put("sasl.enabled.mechanisms", "PLAIN");
    server.put("sasl.mechanism.inter.broker.protocol", "PLAIN");
    server.put(
        "listener.name.broker.plain.sasl.jaas.config",
        login(PASSWORD).replace(";", " user_auditor=\"" + PASSWORD + "\";"));
    broker = EmbeddedBroker.start(folder.resolve("broker"), 0, server);
    Map<String, String> client = new HashMap<>(trust);
    client.put("security.protocol", "SASL_SSL");
    client.put("sasl.mechanism", "PLAIN");
    client.put("sasl.jaas.config", login(PASSWORD));
    kafka = new TestKafka(broker.bootstrapServers(), client);
  }

  static String login(String password) {
    return MODULE + " required username=\"auditor\" password=\"" + password + "\";";
  }

  /** Returns the options that reach this broker, given how each secret is written. */
  List<String> options(String login, String storePassword) {
    return Run.words(
        "--kafka security.protocol=SASL_SSL --kafka sasl.mechanism=PLAIN --kafka sasl.jaas.config=%s"
            + " --kafka ssl.truststore.location=%s --kafka ssl.truststore.password=%s",
        login, store, storePassword);
  }

  /** Checks that a text has none of the secrets, nor the number that the seed's phrase becomes. */
  static void assertNoSecretIn(String text) throws Exception {
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(SEED.getBytes(UTF_8));
    long seed = ByteBuffer.wrap(digest).getLong();
    List<String> secrets =
        List.of(PASSWORD, STORE_PASSWORD, SEED, Long.toString(seed), Long.toHexString(seed));
    assertThat(text.lines().filter(line -> secrets.stream().anyMatch(line::contains))).isEmpty();
  }

  /** Returns all that a job has written to its topics. */
  String output(String job) {
    return Stream.of(job, job + "-rejected", job + "-answers")
        .flatMap(topic -> kafka.read(topic).stream())
        .map(record -> new String(record.value(), UTF_8))
        .collect(Collectors.joining("\n"));
  }

  @Override
  public void close() {
    kafka.close();
    broker.close();
  }
}
