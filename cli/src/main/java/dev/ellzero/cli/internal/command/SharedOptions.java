package dev.ellzero.cli.internal.command;

import dev.ellzero.formats.internal.options.Option;
import dev.ellzero.formats.internal.options.Settings;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Gives an option of the job to a command that reads no {@code --config}, so that the option's
 * name, default and help are defined once. picocli converts its value.
 */
public final class SharedOptions {
  private SharedOptions() {}

  /** Adds an option that has a default, and lists it in the help before the option {@code next}. */
  public static void addBefore(CommandSpec command, String next, Option<?> option) {
    addBefore(command, next, withDefault(option));
  }

  /**
   * Adds an option in the same way, for a command that must know whether it was given.
   *
   * @param absent its value if it was not
   */
  public static <T> void addBefore(
      CommandSpec command, String next, Option<T> option, Class<T> type, @Nullable T absent) {
    addBefore(command, next, spec(option, type, absent));
  }

  private static void addBefore(CommandSpec command, String next, OptionSpec option) {
    List<OptionSpec> all = List.copyOf(command.options());
    List<OptionSpec> following = all.subList(all.indexOf(command.findOption(next)), all.size());
    following.forEach(command::remove);
    command.addOption(option);
    following.forEach(command::addOption);
  }

  /** Adds an option that has a default, and lists it last in the help. */
  public static void add(CommandSpec command, Option<?> option) {
    command.addOption(withDefault(option));
  }

  private static OptionSpec withDefault(Option<?> option) {
    Object initial = option.parser().apply(Objects.requireNonNull(option.fallback()));
    return spec(option, initial.getClass(), initial);
  }

  private static OptionSpec spec(Option<?> option, Class<?> type, @Nullable Object initial) {
    String fallback = option.fallback() == null ? "" : " Default: " + option.fallback() + ".";
    return OptionSpec.builder(option.toString())
        .type(type)
        .initialValue(initial)
        .paramLabel(option.label())
        .description(option.help() + fallback)
        .build();
  }

  /** Returns the value that the command line gave an added option, or else its default. */
  public static <T> T value(CommandSpec command, Option<T> option) {
    return find(command, option).orElseGet(() -> new Settings(Map.of()).get(option));
  }

  /** Returns the value of an added option, unless that is absent. */
  public static <T> Optional<T> find(CommandSpec command, Option<T> option) {
    return Optional.ofNullable(command.findOption(option.toString()).<T>getValue());
  }
}
