package dev.ellzero.sketch.internal.sender;

import java.security.SecureRandom;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The fields that all records of one sender have alike. SketchRecord.avsc describes them. */
public record Sender(
    String name,
    long instance,
    String role,
    @Nullable String group,
    Map<String, String> settings,
    long startedAt) {
  /** The role of the producer interceptor. */
  public static final String PRODUCER = "producer";

  /** The role of the consumer interceptor. */
  public static final String CONSUMER = "consumer";

  /** The role of any other sender. */
  public static final String OTHER = "other";

  /** Returns a new instance of a sender that is no interceptor. */
  public static Sender other(String name, Map<String, String> settings) {
    return new Sender(
        name, new SecureRandom().nextLong(), OTHER, null, settings, System.currentTimeMillis());
  }
}
