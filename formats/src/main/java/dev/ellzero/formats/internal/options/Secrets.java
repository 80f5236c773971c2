package dev.ellzero.formats.internal.options;

import dev.ellzero.sketch.internal.SecretText;

/** Looks up values that users keep out of the command line and the YAML file. */
public final class Secrets {
  private Secrets() {}

  /** Returns what {@code env:NAME} or {@code file:PATH} points to, and other text as it is. */
  public static String resolve(String setting, String text) {
    try {
      return SecretText.resolve(text);
    } catch (IllegalArgumentException e) {
      throw new UsageException(setting + ": " + e.getMessage());
    }
  }
}
