package dev.ellzero.formats.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.options.Secrets;
import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes the Authorization header, from a bearer token or from a user and a password. */
final class RegistryCredentials {
  private final @Nullable String token;
  private final @Nullable String login;
  private @Nullable String lastToken;

  /** An option goes before the URL's user info. An empty option lets one source do without it. */
  RegistryCredentials(Settings settings, @Nullable String userInfo) {
    token = settings.find(SourceOptions.REGISTRY_TOKEN).filter(t -> !t.isEmpty()).orElse(null);
    Optional<String> given = settings.find(SourceOptions.REGISTRY_AUTH).filter(t -> !t.isEmpty());
    if (token != null && given.isPresent()) {
      throw new UsageException(
          "--registry-auth and --registry-token exclude each other; give each source its own with"
              + " --with");
    }
    login = given.orElse(userInfo);
  }

  /** Returns the header's value. A token's file is read at each call, as tokens are rotated. */
  Optional<String> authorization() {
    if (token != null) {
      return Optional.of("Bearer " + currentToken(token));
    }
    if (login == null) {
      return Optional.empty();
    }
    String pair = Secrets.resolve(SourceOptions.REGISTRY_AUTH.toString(), login);
    if (!pair.contains(":")) {
      throw new UsageException(
          "--registry-auth is not valid; expected USER:PASSWORD. For a bearer token use"
              + " --registry-token");
    }
    return Optional.of("Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8)));
  }

  private String currentToken(String given) {
    try {
      String text = Secrets.resolve(SourceOptions.REGISTRY_TOKEN.toString(), given).strip();
      text = text.replaceFirst("(?i)^Bearer +", "");
      // The HTTP client would refuse other characters with a message that shows the token.
      if (!text.matches("[!-~]+")) {
        throw new UsageException("--registry-token is not valid; expected one word of ASCII");
      }
      lastToken = text;
      return text;
    } catch (UsageException e) {
      // A file that is being replaced may be missing or empty for a moment.
      if (lastToken == null) {
        throw e;
      }
      return lastToken;
    }
  }

  /** Returns what a status of 401 or 403 means, and what to do. */
  String refusal() {
    if (token != null) {
      return "refused the token; check --registry-token, which may have expired";
    }
    return login == null
        ? "asks for credentials; set --registry-auth or --registry-token"
        : "refused the credentials; set --registry-auth";
  }
}
