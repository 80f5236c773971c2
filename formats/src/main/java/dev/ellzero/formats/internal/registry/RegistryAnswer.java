package dev.ellzero.formats.internal.registry;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.value.MessageText;
import org.jspecify.annotations.Nullable;

/**
 * A response of the registry that is not an outage.
 *
 * @param url the address that gave it
 * @param refusal what to say if the status is 401 or 403
 * @param certificateAdvice what to add to an error if the server asked for a client certificate and
 *     got none, since a proxy may refuse the client only after the handshake; else empty
 */
record RegistryAnswer(
    String url, int status, String body, String refusal, String certificateAdvice) {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Returns the JSON object, or null if the registry says that it has no such thing. */
  @Nullable JsonNode entry() {
    if (status == 401 || status == 403) {
      throw failure(url, "answered with status " + status + ": it " + refusal + certificateAdvice);
    }
    JsonNode answer = json();
    if (status / 100 == 2 && answer.isObject()) {
      return answer;
    }
    if (status == 404 && !isUnknownPath()) {
      return null;
    }
    if (status == 409 || status == 422) {
      throw failure(
          url, "refused the schema: " + MessageText.clip(answer.path("message").asText(), 300));
    }
    throw failure(
        url,
        "did not answer as a registry does (status "
            + status
            + "); check the URL and its path"
            + certificateAdvice);
  }

  /** A registry's own "not found" has a code from 40401. A bare 404 comes from a wrong path. */
  boolean isUnknownPath() {
    return status == 404 && json().path("error_code").asInt() / 100 != 404;
  }

  private JsonNode json() {
    try {
      return JSON.readTree(body);
    } catch (JsonProcessingException e) {
      return JSON.missingNode();
    }
  }

  static BadSourceException failure(String url, String what) {
    return new BadSourceException("the schema registry at " + url + " " + what);
  }
}
