package dev.ellzero.formats.internal.source;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.update.BadSourceException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The registry demands a client certificate. One self-signed certificate serves both ends. */
@Tag("slow")
class RegistryCertificatesTest {
  private static final String PASSWORD = "open-sesame";

  @TempDir static Path folder;
  private static ScriptedRegistry registry;

  @BeforeAll
  static void start() throws Exception {
    List<String> keytool =
        new ArrayList<>(
            List.of(Path.of(System.getProperty("java.home"), "bin", "keytool").toString()));
    keytool.addAll(
        List.of(
            "-genkeypair -alias a -keyalg EC -dname CN=test -ext san=ip:127.0.0.1 -keystore all.p12 -storepass"
                .split(" ")));
    keytool.add(PASSWORD);
    assertThat(new ProcessBuilder(keytool).directory(folder.toFile()).start().waitFor()).isZero();
    char[] password = PASSWORD.toCharArray();
    KeyStore store = KeyStore.getInstance(folder.resolve("all.p12").toFile(), password);
    Certificate certificate = store.getCertificate("a");
    writePem("cert.pem", "CERTIFICATE", certificate.getEncoded());
    writePem("key.pem", "PRIVATE KEY", store.getKey("a", password).getEncoded());
    KeyStore jks = KeyStore.getInstance("JKS");
    jks.load(null, null);
    jks.setKeyEntry("a", store.getKey("a", password), password, new Certificate[] {certificate});
    try (OutputStream out = Files.newOutputStream(folder.resolve("all.jks"))) {
      jks.store(out, password);
    }

    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(store, password);
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    HttpsServer server = HttpsServer.create();
    server.setHttpsConfigurator(
        new HttpsConfigurator(context) {
          @Override
          public void configure(HttpsParameters parameters) {
            SSLParameters demanding = context.getDefaultSSLParameters();
            demanding.setNeedClientAuth(true);
            parameters.setSSLParameters(demanding);
          }
        });
    registry = new ScriptedRegistry(server);
    registry.put("/schemas/ids/1", "AVRO", "\"long\"");
  }

  private static void writePem(String name, String label, byte[] der) throws IOException {
    String base64 = Base64.getMimeEncoder().encodeToString(der);
    Files.writeString(
        folder.resolve(name),
        "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, base64, label),
        US_ASCII);
  }

  @AfterAll
  static void stop() {
    registry.close();
  }

  /** In the options, @ stands for the folder. */
  private static Outcome read(String options) throws InterruptedException {
    return Outcome.ofValue(
        ScriptedRegistry.framed(1, new byte[] {84}),
        Stream.of(("id=* registry=" + registry.url() + " " + options).split(" "))
            .map(option -> option.replace("@", folder + "/"))
            .toArray(String[]::new));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "registry-truststore=@cert.pem registry-keystore=@cert.pem,@key.pem",
        "registry-truststore=@all.jks registry-keystore=@all.p12 registry-keystore-password="
            + PASSWORD,
        "registry-truststore=@all.p12 registry-truststore-password="
            + PASSWORD
            + " registry-keystore=@all.jks registry-keystore-password="
            + PASSWORD
      })
  void storesOfEveryTypeWork(String options) throws InterruptedException {
    assertThat(read(options).clean()).containsOnlyKeys("42");
  }

  @Test
  void aMissingCertificateOrTrustStopsTheSource() {
    assertThatThrownBy(() -> read("registry-truststore=@cert.pem"))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContainingAll("asks for a client certificate", "--registry-keystore");
    assertThatThrownBy(() -> read(""))
        .isInstanceOf(BadSourceException.class)
        .hasMessageContainingAll("not trusted", "--registry-truststore");
  }

  @Test
  void aStoreThatCannotBeUsedIsRefusedAtTheStart() {
    assertThatThrownBy(() -> read("registry-keystore=@all.p12 registry-keystore-password=hunter2"))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--registry-keystore-password")
        .hasMessageNotContaining("hunter2");
    assertThatThrownBy(() -> read("registry-keystore=@cert.pem"))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("private key");
  }
}
