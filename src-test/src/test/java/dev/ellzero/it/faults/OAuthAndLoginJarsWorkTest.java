package dev.ellzero.it.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ellzero.it.ExactSum;
import dev.ellzero.it.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.spi.ToolProvider;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginCallbackHandler;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerValidatorCallbackHandler;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the built archive and job jar, since the tests' own class path would hide what they lack.
 */
@Tag("slow")
class OAuthAndLoginJarsWorkTest {
  private static final String ALLOWED_URLS = "org.apache.kafka.sasl.oauthbearer.allowed.urls";
  private static final String OAUTH_MODULE = OAuthBearerLoginModule.class.getName() + " required";

  @TempDir private static Path folder;
  private static TokenServer tokens;
  private static SaslBroker broker;
  private static Path loginJar;
  private static String topic;

  @BeforeAll
  static void start() throws Exception {
    tokens = new TokenServer();
    System.setProperty(ALLOWED_URLS, tokens.jwksUrl());
    String prefix = "listener.name.broker.oauthbearer.";
    broker =
        new SaslBroker(
            folder,
            Map.of(
                "sasl.enabled.mechanisms",
                "PLAIN,OAUTHBEARER",
                "sasl.oauthbearer.jwks.endpoint.url",
                tokens.jwksUrl(),
                "sasl.oauthbearer.expected.audience",
                "kafka",
                prefix + "sasl.jaas.config",
                OAUTH_MODULE + ";",
                prefix + "sasl.server.callback.handler.class",
                OAuthBearerValidatorCallbackHandler.class.getName()));
    topic = broker.kafka.topic("orders", 1);
    broker.kafka.send(topic, 0, "{\"id\":\"a\",\"value\":7}");
    broker.kafka.flush();

    Process tar =
        new ProcessBuilder(
                "sh",
                "-c",
                "tar -xzf ../cli/target/ellzero-*.tar.gz --strip-components=1 -C \"$0\"",
                folder.toString())
            .start();
    assertThat(tar.waitFor()).as("the archive, made by mvn -Pslow verify").isZero();
    loginJar = Files.createDirectory(folder.resolve("login jars")).resolve("vault.jar");
    List<String> pack =
        Run.words(
            "-cf %s -C target/test-classes %s",
            loginJar, VaultLogin.class.getName().replace('.', '/') + ".class");
    assertThat(
            ToolProvider.findFirst("jar")
                .orElseThrow()
                .run(System.out, System.err, pack.toArray(String[]::new)))
        .isZero();
  }

  @AfterAll
  static void stop() {
    broker.close();
    tokens.close();
    System.clearProperty(ALLOWED_URLS);
  }

  @Test
  void theCommandLogsInWithOAuthOnceItsAdviceIsFollowed() throws Exception {
    Run refused = command(Map.of(), oauth(TokenServer.SECRET));
    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).contains("add " + allowance() + " to ELLZERO_JAVA_OPTS");

    Run run =
        command(
            Map.of("ELLZERO_JAVA_OPTS", allowance(), "ELLZERO_LOG", "debug"),
            oauth(TokenServer.SECRET));
    assertReported(run);
    assertThat(run.err().lines()).noneMatch(line -> line.contains(TokenServer.SECRET));
  }

  @Test
  void aWrongClientSecretIsNamedAndNotShown() throws Exception {
    Run run = command(Map.of("ELLZERO_JAVA_OPTS", allowance()), oauth(TokenServer.SECRET + "x"));

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("401", "invalid_client").doesNotContain(TokenServer.SECRET);
  }

  @Test
  void theCommandTakesALoginJar() throws Exception {
    String jars = ":" + loginJar.getParent() + "/*";

    assertReported(command(Map.of("ELLZERO_CLASSPATH", jars), vault()));
  }

  @Test
  void aMissingClassOrJarIsNamed() throws Exception {
    assertThat(command(Map.of(), vault()).err())
        .contains("there is no class " + VaultLogin.class.getName() + ";", "ELLZERO_CLASSPATH");

    List<String> handler = vault();
    handler.addAll(Run.words("--kafka sasl.client.callback.handler.class=example.Handler"));
    assertThat(command(Map.of("ELLZERO_CLASSPATH", loginJar.toString()), handler).err())
        .contains("there is no class example.Handler;", "ELLZERO_CLASSPATH");

    Run run = command(Map.of("ELLZERO_CLASSPATH", loginJar + ":absent.jar"), vault());
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("absent.jar, which does not exist");
  }

  @Test
  void theJobJarLogsInWithOAuthOnACluster() throws Exception {
    try (FlinkCluster cluster = new FlinkCluster(folder.resolve("flink"));
        Traffic traffic = new Traffic(broker.kafka)) {
      cluster.variables.put("JAVA_TOOL_OPTIONS", allowance());
      cluster.startSession();
      cluster.addTaskManager();
      traffic.send(3_000);
      List<String> job = traffic.options("--checkpoint-every 500ms");
      job.addAll(oauth(TokenServer.SECRET));
      cluster.client(Map.of(), FlinkCluster.submission("-d", job));

      traffic.endAndCheck();
      assertThat(cluster.logs().lines()).noneMatch(line -> line.contains(TokenServer.SECRET));
    }
  }

  private static String allowance() {
    return "-D" + ALLOWED_URLS + "=" + tokens.tokenUrl();
  }

  private static List<String> oauth(String secret) throws IOException {
    List<String> options = SaslBroker.login("OAUTHBEARER", OAUTH_MODULE + ";");
    options.addAll(
        Run.words(
            "--kafka sasl.login.callback.handler.class=%s --kafka sasl.oauthbearer.token.endpoint.url=%s"
                + " --kafka sasl.oauthbearer.client.credentials.client.id=%s"
                + " --kafka sasl.oauthbearer.client.credentials.client.secret=file:%s",
            OAuthBearerLoginCallbackHandler.class.getName(),
            tokens.tokenUrl(),
            TokenServer.CLIENT,
            Files.writeString(folder.resolve("secret"), secret)));
    return options;
  }

  private static List<String> vault() {
    return SaslBroker.login("PLAIN", VaultLogin.class.getName() + " required;");
  }

  private static void assertReported(Run run) {
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.details()).map(ExactSum::exact).containsExactly(Map.of("a", "7"));
  }

  private static Run command(Map<String, String> environment, List<String> login) throws Exception {
    List<String> line =
        Run.words(
            "%s run --plus kafka:%s --id id --value value --bounded --output-format json --bootstrap-servers %s",
            folder.resolve("bin/ellzero"), topic, broker.kafka.bootstrapServers());
    line.addAll(login);
    Path out = folder.resolve("out");
    Path err = folder.resolve("err");
    ProcessBuilder builder = new ProcessBuilder(line).directory(folder.toFile());
    builder.environment().putAll(environment);
    Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    try {
      assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
      return new Run(process.exitValue(), Files.readString(out), Files.readString(err));
    } finally {
      process.destroyForcibly();
    }
  }
}
