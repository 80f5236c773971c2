package dev.ellzero.formats.internal.options;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One option. The command line, the YAML file and the reference page all come from this.
 *
 * @param name as in the YAML file; the command line puts {@code --} before it
 * @param label stands for the value in help, such as FIELD
 * @param fallback the text of the default, if there is one
 * @param parser throws IllegalArgumentException with what it expected
 */
public record Option<T>(
    String name,
    String label,
    Kind kind,
    @Nullable String fallback,
    String help,
    Function<String, T> parser) {

  /** How an option is written. */
  public enum Kind {
    /** Takes one value. */
    VALUE,
    /** Takes none on the command line, and true or false in YAML. */
    FLAG,
    /** Takes one value, or env:NAME or file:PATH for it. No message shows the value. */
    SECRET
  }

  /** Returns an option that takes one value. */
  public static <T> Option<T> of(
      String name, String label, Function<String, T> parser, String help) {
    return new Option<>(name, label, Kind.VALUE, null, help, parser);
  }

  /** Returns an option whose value is any text. */
  public static Option<String> text(String name, String label, String help) {
    return of(name, label, text -> text, help);
  }

  /** Returns an option that is off unless it is named. */
  public static Option<Boolean> flag(String name, String help) {
    return new Option<>(name, "", Kind.FLAG, "false", help, Values::bool);
  }

  /** Returns this option with a default. */
  public Option<T> orElse(String text) {
    return new Option<>(name, label, kind, text, help, parser);
  }

  /** Returns this option as another command describes it. */
  public Option<T> withHelp(String text) {
    return new Option<>(name, label, kind, fallback, text, parser);
  }

  /** Returns this option as a secret. */
  public Option<T> secret() {
    return new Option<>(name, label, Kind.SECRET, fallback, help, parser);
  }

  @Override
  public String toString() {
    return "--" + name;
  }
}
