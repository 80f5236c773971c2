package dev.ellzero.cli.internal.command;

import dev.ellzero.flink.internal.options.Option;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Gives an option of the job to a command that reads no {@code --config}, so that the option's
 * name, default and help are defined once. The option must have a default, of a type that picocli
 * converts.
 */
public final class SharedOptions {
  private SharedOptions() {}

  /** Adds an option to a command, and lists it in the help just before the option {@code next}. */
  public static void addBefore(CommandSpec command, String next, Option<?> option) {
    List<OptionSpec> all = List.copyOf(command.options());
    List<OptionSpec> following = all.subList(all.indexOf(command.findOption(next)), all.size());
    following.forEach(command::remove);
    add(command, option);
    following.forEach(command::addOption);
  }

  /** Adds an option to a command, and lists it last in the help. */
  public static void add(CommandSpec command, Option<?> option) {
    Object initial = option.parser().apply(Objects.requireNonNull(option.fallback()));
    command.addOption(
        OptionSpec.builder(option.toString())
            .type(initial.getClass())
            .initialValue(initial)
            .paramLabel(option.label())
            .description(option.help() + " Default: " + option.fallback() + ".")
            .build());
  }

  /** Returns the value that the command line gave an added option, or else its default. */
  public static <T> T value(CommandSpec command, Option<T> option) {
    return command.findOption(option.toString()).getValue();
  }
}
