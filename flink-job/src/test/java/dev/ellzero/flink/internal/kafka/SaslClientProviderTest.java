package dev.ellzero.flink.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URL;
import java.net.URLClassLoader;
import java.util.Map;
import javax.security.auth.callback.CallbackHandler;
import javax.security.sasl.Sasl;
import javax.security.sasl.SaslClient;
import javax.security.sasl.SaslException;
import org.apache.kafka.common.KafkaException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.Logger;

class SaslClientProviderTest {
  @ParameterizedTest
  @CsvSource({
    "OAUTHBEARER, oauthbearer.internals.OAuthBearerSaslClientCallbackHandler",
    "SCRAM-SHA-256, authenticator.SaslClientCallbackHandler",
    "SCRAM-SHA-512, authenticator.SaslClientCallbackHandler"
  })
  void anotherJobGetsAClientOfItsOwnClasses(String mechanism, String handler) throws Exception {
    SaslClientProvider.registerFor(mechanism);
    URL[] jars = {jarOf(KafkaException.class), jarOf(Logger.class)};

    try (URLClassLoader job = new URLClassLoader(jars, ClassLoader.getPlatformClassLoader())) {
      SaslClient client =
          client(
              mechanism,
              job.loadClass("org.apache.kafka.common.security." + handler)
                  .asSubclass(CallbackHandler.class)
                  .getConstructor()
                  .newInstance());

      assertThat(client.getMechanismName()).isEqualTo(mechanism);
      assertThat(client.getClass().getClassLoader()).isSameAs(job);
    }
  }

  private static SaslClient client(String mechanism, CallbackHandler handler) throws SaslException {
    return Sasl.createSaslClient(
        new String[] {mechanism}, null, "kafka", "broker", Map.of(), handler);
  }

  private static URL jarOf(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }
}
