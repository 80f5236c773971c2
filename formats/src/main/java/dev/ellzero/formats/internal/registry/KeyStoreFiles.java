package dev.ellzero.formats.internal.registry;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;

/** Reads a key store or a trust store: one file in PKCS12 or JKS, or any number in PEM. */
final class KeyStoreFiles {
  private static final Pattern PEM_BLOCK =
      Pattern.compile("(?s)-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----");

  /** In DER: version 0 of PKCS #8, and the algorithm RSA. */
  private static final byte[] RSA_KEY_INFO =
      HexFormat.of().parseHex("020100300d06092a864886f70d0101010500");

  private KeyStoreFiles() {}

  /** Returns the store of an option, which must hold a private key; null if it is not given. */
  static @Nullable KeyStore keys(Settings settings, Option<String> option, char[] password) {
    return read(settings, option, password, true);
  }

  /** Returns the store of an option, which must hold a certificate; null if it is not given. */
  static @Nullable KeyStore certificates(
      Settings settings, Option<String> option, char[] password) {
    return read(settings, option, password, false);
  }

  private static @Nullable KeyStore read(
      Settings settings, Option<String> option, char[] password, boolean needsKey) {
    if (!settings.has(option)) {
      return null;
    }
    String place = option + " " + settings.get(option) + ": ";
    StringBuilder content = new StringBuilder();
    for (String path : SourceOptions.list(settings, option)) {
      try {
        content.append(Files.readString(Path.of(path), ISO_8859_1));
      } catch (IOException | InvalidPathException e) {
        throw new UsageException(option + ": cannot read the file " + path);
      }
    }
    try {
      List<MatchResult> blocks = PEM_BLOCK.matcher(content).results().toList();
      KeyStore store = KeyStore.getInstance("PKCS12");
      if (blocks.isEmpty()) {
        // This type reads JKS too. The certificates of JKS can be read without the password.
        store.load(
            new ByteArrayInputStream(content.toString().getBytes(ISO_8859_1)),
            password.length == 0 && !needsKey ? null : password);
      } else {
        store.load(null, null);
        addPem(blocks, store, password, needsKey);
      }
      for (String alias : Collections.list(store.aliases())) {
        if (needsKey ? store.isKeyEntry(alias) : store.getCertificate(alias) != null) {
          return store;
        }
      }
      throw new UsageException(
          place
              + (needsKey
                  ? "it lacks a private key or its certificate; PEM files can be listed as CERT,KEY"
                  : "it shows no certificate; it may need " + option + "-password"));
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new UsageException(
          place
              + "it cannot be read as PEM, PKCS12 or JKS ("
              + e.getMessage()
              + "); check the file and "
              + option
              + "-password");
    }
  }

  private static void addPem(
      List<MatchResult> blocks, KeyStore store, char[] password, boolean needsKey)
      throws IOException, GeneralSecurityException {
    List<Certificate> chain = new ArrayList<>();
    MatchResult key = null;
    for (MatchResult block : blocks) {
      if (block.group(1).equals("CERTIFICATE")) {
        chain.add(
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(der(block))));
      } else if (block.group(1).endsWith("PRIVATE KEY")) {
        key = block;
      }
    }
    if (!needsKey) {
      for (int i = 0; i < chain.size(); i++) {
        store.setCertificateEntry("certificate-" + i, chain.get(i));
      }
    } else if (key != null && !chain.isEmpty()) {
      KeyFactory keys = KeyFactory.getInstance(chain.get(0).getPublicKey().getAlgorithm());
      store.setKeyEntry(
          "key",
          keys.generatePrivate(pkcs8(key, password)),
          password,
          chain.toArray(Certificate[]::new));
    }
  }

  private static PKCS8EncodedKeySpec pkcs8(MatchResult key, char[] password)
      throws IOException, GeneralSecurityException {
    String label = key.group(1);
    if (label.equals("PRIVATE KEY")) {
      return new PKCS8EncodedKeySpec(der(key));
    }
    if (label.equals("ENCRYPTED PRIVATE KEY")) {
      EncryptedPrivateKeyInfo info = new EncryptedPrivateKeyInfo(der(key));
      AlgorithmParameters parameters = info.getAlgParameters();
      // Java 17 gives the cipher of PBES2 only as the text of its parameters.
      String name = info.getAlgName().equals("PBES2") ? parameters.toString() : info.getAlgName();
      Cipher cipher = Cipher.getInstance(name);
      cipher.init(
          Cipher.DECRYPT_MODE,
          SecretKeyFactory.getInstance(name).generateSecret(new PBEKeySpec(password)),
          parameters);
      return info.getKeySpec(cipher);
    }
    if (label.equals("RSA PRIVATE KEY") && !key.group(2).contains("ENCRYPTED")) {
      // PKCS #8 is a sequence of the algorithm and, in an octet string, the key in PKCS #1.
      byte[] rsa = der(key);
      ByteBuffer wrapped = ByteBuffer.allocate(RSA_KEY_INFO.length + rsa.length + 8);
      wrapped.putShort((short) 0x3082).putShort((short) (wrapped.capacity() - 4)).put(RSA_KEY_INFO);
      wrapped.putShort((short) 0x0482).putShort((short) rsa.length).put(rsa);
      return new PKCS8EncodedKeySpec(wrapped.array());
    }
    throw new KeyStoreException("convert its " + label + " with openssl pkcs8 -topk8");
  }

  private static byte[] der(MatchResult block) {
    return Base64.getMimeDecoder().decode(block.group(2));
  }
}
