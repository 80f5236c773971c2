package dev.ellzero.formats.internal.registry;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Map;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * The TLS of one address of a registry. It notes whether the server asks for a client certificate,
 * because the failure that follows often looks like any broken connection.
 */
final class RegistryTls {
  private final Settings settings;
  private volatile boolean asked;
  private volatile boolean presented;

  /** Java's own key store and trust store apply where the settings name none. */
  RegistryTls(Settings settings) {
    String javaStore = System.getProperty("javax.net.ssl.keyStore", "");
    this.settings =
        javaStore.isEmpty() || settings.has(SourceOptions.REGISTRY_KEYSTORE)
            ? settings
            : settings.with(
                Map.of(
                    SourceOptions.REGISTRY_KEYSTORE.name(),
                    javaStore,
                    SourceOptions.REGISTRY_KEYSTORE_PASSWORD.name(),
                    System.getProperty("javax.net.ssl.keyStorePassword", "")));
  }

  /** Reads the stores, and throws a UsageException if they cannot be used. */
  SSLContext context() {
    char[] password = password(SourceOptions.REGISTRY_KEYSTORE_PASSWORD);
    KeyStore own = KeyStoreFiles.keys(settings, SourceOptions.REGISTRY_KEYSTORE, password);
    KeyStore trusted =
        KeyStoreFiles.certificates(
            settings,
            SourceOptions.REGISTRY_TRUSTSTORE,
            password(SourceOptions.REGISTRY_TRUSTSTORE_PASSWORD));
    try {
      KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
      keys.init(own, password);
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(trusted);
      SSLContext context = SSLContext.getInstance("TLS");
      KeyManager listener =
          new CertificateRequestListener((X509ExtendedKeyManager) keys.getKeyManagers()[0]);
      context.init(new KeyManager[] {listener}, trust.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new UsageException(
          "the registry's stores cannot be used ("
              + e.getMessage()
              + "); check "
              + SourceOptions.REGISTRY_KEYSTORE_PASSWORD
              + ", which must open the key too");
    }
  }

  private char[] password(Option<String> option) {
    return settings.find(option).orElse("").toCharArray();
  }

  boolean wasAskedForCertificate() {
    return asked;
  }

  boolean lackedCertificate() {
    return asked && !presented;
  }

  /** Returns what it means that the server did not accept this client, and what to do. */
  String refusal() {
    if (presented) {
      return "refused the client certificate; check that the one in --registry-keystore is valid,"
          + " and from an authority that the registry trusts";
    }
    return settings.has(SourceOptions.REGISTRY_KEYSTORE)
        ? "asks for a client certificate from another authority than that of --registry-keystore"
        : "asks for a client certificate; give one, with its key, as --registry-keystore";
  }

  /** Notes the server's request. Only a client uses it, so it has no server's certificate. */
  private final class CertificateRequestListener extends X509ExtendedKeyManager {
    private final X509ExtendedKeyManager keys;

    CertificateRequestListener(X509ExtendedKeyManager keys) {
      this.keys = keys;
    }

    @Override
    public @Nullable String chooseEngineClientAlias(
        String[] types, Principal[] issuers, SSLEngine engine) {
      String alias = keys.chooseEngineClientAlias(types, issuers, engine);
      asked = true;
      if (alias != null) {
        presented = true;
      }
      return alias;
    }

    @Override
    public String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
      return keys.chooseClientAlias(types, issuers, socket);
    }

    @Override
    public String[] getClientAliases(String type, Principal[] issuers) {
      return keys.getClientAliases(type, issuers);
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
      return keys.getCertificateChain(alias);
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
      return keys.getPrivateKey(alias);
    }

    @Override
    public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
      return null;
    }

    @Override
    public String[] getServerAliases(String type, Principal[] issuers) {
      return new String[0];
    }
  }
}
