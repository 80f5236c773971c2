package dev.ellzero.formats.internal.options;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Looks up values that users keep out of the command line and the YAML file. */
public final class Secrets {
  private Secrets() {}

  /** Returns what {@code env:NAME} or {@code file:PATH} points to, and other text as it is. */
  public static String resolve(String setting, String text) {
    if (text.startsWith("env:")) {
      String value = System.getenv(text.substring(4));
      if (value == null) {
        throw new UsageException(
            setting + ": the environment variable " + text.substring(4) + " is not set");
      }
      return value;
    }
    if (text.startsWith("file:")) {
      try {
        return Files.readString(Path.of(text.substring(5))).strip();
      } catch (IOException e) {
        throw new UsageException(setting + ": cannot read the file " + text.substring(5));
      }
    }
    return text;
  }
}
