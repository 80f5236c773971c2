package dev.ellzero.benchmarks.harness;

import picocli.CommandLine;

/** Runs a benchmark's picocli command. */
public final class Commands {
  private Commands() {}

  /** Adds {@code --help}, and returns the exit status. */
  public static int execute(Object command, String... args) {
    CommandLine line = new CommandLine(command);
    line.getCommandSpec()
        .addOption(
            CommandLine.Model.OptionSpec.builder("-h", "--help")
                .usageHelp(true)
                .description("Show this.")
                .build());
    return line.setCaseInsensitiveEnumValuesAllowed(true).execute(args);
  }
}
