package dev.ellzero.it.faults;

import dev.ellzero.cli.internal.broker.EmbeddedBroker;
import dev.ellzero.it.Run;
import dev.ellzero.it.TestKafka;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A broker that takes only logins. With PLAIN it knows a super user and the user "auditor". */
final class SaslBroker implements AutoCloseable {
  /** The super user's clients. */
  final TestKafka kafka;

  private final EmbeddedBroker broker;

  SaslBroker(Path folder, Map<String, String> overrides) throws IOException {
    String root = SecuredBroker.login("root-password").replace("auditor", "root");
    Map<String, String> server = new HashMap<>();
    server.put("listener.security.protocol.map", "BROKER:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT");
    server.put("sasl.enabled.mechanisms", "PLAIN");
    server.put("sasl.mechanism.inter.broker.protocol", "PLAIN");
    server.put(
        "listener.name.broker.plain.sasl.jaas.config",
        root.replace(
            ";", " user_root=\"root-password\" user_auditor=\"" + SecuredBroker.PASSWORD + "\";"));
    // The broker talks to its controller without a login.
    server.put("super.users", "User:root;User:ANONYMOUS");
    server.putAll(overrides);
    broker = EmbeddedBroker.start(folder.resolve("broker"), 0, server);
    kafka =
        new TestKafka(
            broker.bootstrapServers(),
            Map.of(
                "security.protocol",
                "SASL_PLAINTEXT",
                "sasl.mechanism",
                "PLAIN",
                "sasl.jaas.config",
                root));
  }

  /** Returns the options of a login. */
  static List<String> login(String mechanism, String jaas) {
    return Run.words(
        "--kafka security.protocol=SASL_PLAINTEXT --kafka sasl.mechanism=%s --kafka sasl.jaas.config=%s",
        mechanism, jaas);
  }

  @Override
  public void close() {
    kafka.close();
    broker.close();
  }
}
