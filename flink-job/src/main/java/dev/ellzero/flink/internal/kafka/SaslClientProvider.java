package dev.ellzero.flink.internal.kafka;

import java.security.Provider;
import java.security.Security;
import java.util.Map;
import javax.security.auth.callback.CallbackHandler;
import javax.security.sasl.SaslClient;
import javax.security.sasl.SaslClientFactory;
import javax.security.sasl.SaslException;
import org.jspecify.annotations.Nullable;

/**
 * Makes each Kafka client's SASL client from the classes of that client's own job.
 *
 * <p>Kafka registers its OAuth and SCRAM mechanisms once for the JVM. In a Flink process they stay
 * those of the first job's class loader, and refuse a later job's callback handler as being of
 * another class, so its login fails. This provider goes before Kafka's. It too is registered once
 * and outlives its job, so it must load no further class of that job's.
 */
final class SaslClientProvider extends Provider implements SaslClientFactory {
  private static final long serialVersionUID = 1L;
  private static final String KAFKA = "org.apache.kafka.common.security.";
  private static final String SCRAM =
      KAFKA + "scram.internals.ScramSaslClient$ScramSaslClientFactory";
  private static final Map<String, String> FACTORIES =
      Map.of(
          "OAUTHBEARER",
          KAFKA + "oauthbearer.internals.OAuthBearerSaslClient$OAuthBearerSaslClientFactory",
          "SCRAM-SHA-256",
          SCRAM,
          "SCRAM-SHA-512",
          SCRAM);

  private SaslClientProvider() {
    super("ellzero Kafka SASL", "1", "Kafka's SASL clients, from the caller's class loader");
    for (String mechanism : FACTORIES.keySet()) {
      putService(
          new Service(this, "SaslClientFactory", mechanism, getClass().getName(), null, null) {
            @Override
            public Object newInstance(@Nullable Object parameter) {
              return getProvider();
            }
          });
    }
  }

  /** Registers the provider if this mechanism needs it and the JVM does not have it yet. */
  static void registerFor(String mechanism) {
    if (FACTORIES.containsKey(mechanism)) {
      Security.insertProviderAt(new SaslClientProvider(), 1);
    }
  }

  /**
   * Returns null, which passes the call to the next provider, for a handler that is not Kafka's.
   */
  @Override
  public @Nullable SaslClient createSaslClient(
      String[] mechanisms,
      @Nullable String authorizationId,
      String protocol,
      String serverName,
      @Nullable Map<String, ?> properties,
      @Nullable CallbackHandler handler)
      throws SaslException {
    String factory = FACTORIES.get(mechanisms[0]);
    if (factory == null || handler == null) {
      return null;
    }
    ClassLoader loader = handler.getClass().getClassLoader();
    try {
      if (!Class.forName(KAFKA + "auth.AuthenticateCallbackHandler", false, loader)
          .isInstance(handler)) {
        return null;
      }
      return Class.forName(factory, true, loader)
          .asSubclass(SaslClientFactory.class)
          .getConstructor()
          .newInstance()
          .createSaslClient(mechanisms, authorizationId, protocol, serverName, properties, handler);
    } catch (ReflectiveOperationException notKafka) {
      return null;
    }
  }

  @Override
  public String[] getMechanismNames(@Nullable Map<String, ?> properties) {
    return FACTORIES.keySet().toArray(String[]::new);
  }
}
