package dev.ellzero.formats.internal.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.formats.internal.options.Settings;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.value.MessageText;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * One address of a registry. It tells an outage, which may pass, from a refusal, which will not.
 */
final class RegistryEndpoint {
  private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
  private static final Pattern USER_INFO = Pattern.compile("(?is)(https?://)(.*)@([^@]*)");
  private static final Pattern CERTIFICATE_ALERT =
      Pattern.compile("Received fatal alert: (\\w*certificate\\w*|unknown_ca|access_denied)");
  private static final Duration TIMEOUT = Duration.ofSeconds(15);
  private static final int MAX_HANG_UPS = 4;

  private final String url;
  private final RegistryCredentials credentials;
  private final RegistryTls tls;
  private @Nullable HttpClient client;
  private boolean hasAnswered;
  private int hangUps;

  RegistryEndpoint(String given, Settings settings) {
    Matcher inUrl = USER_INFO.matcher(given);
    String bare = inUrl.matches() ? inUrl.group(1) + inUrl.group(3) : given;
    String userInfo;
    try {
      if (!bare.matches("(?i)https?://[^?#]*") || new URI(bare).getHost() == null) {
        throw new URISyntaxException("", "not a registry's address");
      }
      userInfo =
          inUrl.matches() ? URLDecoder.decode(inUrl.group(2).replace("+", "%2B"), UTF_8) : null;
    } catch (URISyntaxException | IllegalArgumentException e) {
      // The text is not shown, as it may hold a password.
      throw new UsageException(
          "the registry's address is not valid; expected a URL such as http://localhost:8081, or"
              + " several with commas between them");
    }
    url = bare.replaceFirst("/+$", "");
    credentials = new RegistryCredentials(settings, userInfo);
    tls = new RegistryTls(settings);
  }

  void validate() {
    credentials.authorization();
    if (isSecure()) {
      tls.context();
    }
  }

  /**
   * Sends a request once.
   *
   * @throws IOException after an outage: no answer in time, a 5xx, a 408 or a 429
   */
  RegistryAnswer send(String path, @Nullable String post) throws IOException, InterruptedException {
    CompletableFuture<HttpResponse<String>> pending;
    try {
      pending = client().sendAsync(request(path, post), HttpResponse.BodyHandlers.ofString());
    } catch (UsageException e) {
      // A file that the command could read may be missing on a cluster's machine.
      throw RegistryAnswer.failure(url, "cannot be called from this machine: " + e.getMessage());
    }
    try {
      // The request's own timeout would not cover a body that stalls.
      HttpResponse<String> response = pending.get(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
      hasAnswered = true;
      int status = response.statusCode();
      if (status >= 500 || status == 408 || status == 429) {
        throw new IOException("status " + status);
      }
      String advice = tls.lackedCertificate() ? "; it also " + tls.refusal() : "";
      return new RegistryAnswer(url, status, response.body(), credentials.refusal(), advice);
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throwIfRefused(cause);
      throw new IOException(cause.getClass().getSimpleName(), e);
    } catch (TimeoutException e) {
      throw new IOException(e.getClass().getSimpleName(), e);
    } finally {
      pending.cancel(true);
    }
  }

  private HttpRequest request(String path, @Nullable String post) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url + path))
            .header("Accept", MEDIA_TYPE + ", application/json");
    credentials.authorization().ifPresent(value -> request.header("Authorization", value));
    if (post != null) {
      request.header("Content-Type", MEDIA_TYPE).POST(HttpRequest.BodyPublishers.ofString(post));
    }
    return request.build();
  }

  private void throwIfRefused(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      String message = String.valueOf(cause.getMessage());
      if (cause instanceof CertificateException) {
        throw RegistryAnswer.failure(
            url,
            "has a certificate that is not trusted ("
                + MessageText.clip(message, 200)
                + "); check the host's name, and give the certificate of its authority with "
                + SourceOptions.REGISTRY_TRUSTSTORE);
      }
      if (cause instanceof SSLException && CERTIFICATE_ALERT.matcher(message).find()) {
        throw RegistryAnswer.failure(url, tls.refusal());
      }
      if (cause instanceof SSLException && message.contains("plaintext connection")) {
        throw RegistryAnswer.failure(url, "does not speak TLS; check the port, or use http://");
      }
    }
    // Many servers refuse a certificate by closing the connection, with no alert that the client
    // can read. A server that has answered before only has an outage.
    boolean hungUp =
        !(failure instanceof ConnectException || failure instanceof HttpTimeoutException);
    hangUps = hungUp && tls.wasAskedForCertificate() ? hangUps + 1 : 0;
    if (hangUps >= MAX_HANG_UPS && !hasAnswered) {
      throw RegistryAnswer.failure(url, tls.refusal());
    }
  }

  private boolean isSecure() {
    return url.regionMatches(true, 0, "https:", 0, "https:".length());
  }

  private HttpClient client() {
    if (client == null) {
      HttpClient.Builder builder =
          HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT);
      client = (isSecure() ? builder.sslContext(tls.context()) : builder).build();
    }
    return client;
  }

  @Override
  public String toString() {
    return url;
  }
}
