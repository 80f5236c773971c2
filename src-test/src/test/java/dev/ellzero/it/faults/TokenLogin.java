package dev.ellzero.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.security.auth.callback.Callback;
import javax.security.auth.callback.UnsupportedCallbackException;
import javax.security.auth.login.AppConfigurationEntry;
import org.apache.kafka.common.security.auth.AuthenticateCallbackHandler;
import org.apache.kafka.common.security.oauthbearer.OAuthBearerTokenCallback;
import org.apache.kafka.common.security.oauthbearer.internals.unsecured.OAuthBearerUnsecuredJws;

/**
 * The one class of a login jar. Like Amazon MSK's, it is compiled against plain kafka-clients, and
 * makes an OAuth token by itself.
 */
public final class TokenLogin implements AuthenticateCallbackHandler {
  @Override
  public void configure(
      Map<String, ?> configs, String mechanism, List<AppConfigurationEntry> jaas) {
    // The token is the same for every client.
  }

  @Override
  public void handle(Callback[] callbacks) throws UnsupportedCallbackException {
    for (Callback callback : callbacks) {
      if (!(callback instanceof OAuthBearerTokenCallback asked)) {
        throw new UnsupportedCallbackException(callback);
      }
      long expiry = System.currentTimeMillis() / 1000 + 3600;
      String claims = "{\"sub\":\"auditor\",\"exp\":" + expiry + "}";
      String token = base64("{\"alg\":\"none\"}") + "." + base64(claims) + ".";
      asked.token(new OAuthBearerUnsecuredJws(token, "sub", "scope"));
    }
  }

  private static String base64(String json) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(json.getBytes(UTF_8));
  }

  @Override
  public void close() {
    // Nothing is open.
  }
}
