package dev.ellzero.sketch.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Looks up a value, such as a seed, that is kept in an environment variable or a file. */
public final class SecretText {
  private SecretText() {}

  /**
   * Returns what {@code env:NAME} or {@code file:PATH} points to, and other text as it is.
   *
   * @throws IllegalArgumentException if there is no such variable or file
   */
  public static String resolve(String text) {
    if (text.startsWith("env:")) {
      String value = System.getenv(text.substring(4));
      if (value == null) {
        throw new IllegalArgumentException(
            "the environment variable " + text.substring(4) + " is not set");
      }
      return value;
    }
    if (text.startsWith("file:")) {
      try {
        return Files.readString(Path.of(text.substring(5))).strip();
      } catch (IOException e) {
        throw new IllegalArgumentException("cannot read the file " + text.substring(5), e);
      }
    }
    return text;
  }
}
