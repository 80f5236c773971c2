package dev.ellzero.cli;

import dev.ellzero.cli.internal.broker.BrokerCommand;
import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.demo.DemoCommand;
import dev.ellzero.cli.internal.experiment.ExperimentCommand;
import dev.ellzero.cli.internal.explain.ExplainCommand;
import dev.ellzero.cli.internal.query.QueryCommand;
import dev.ellzero.cli.internal.run.RunCommand;
import dev.ellzero.cli.internal.size.SizeCommand;
import dev.ellzero.cli.internal.sketch.SketchCommand;
import dev.ellzero.cli.internal.solve.SolveCommand;
import dev.ellzero.cli.internal.tail.TailCommand;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.HelpCommand;

/**
 * The subcommands, in the order of the help. A subcommand's class is loaded only when {@link
 * #create} is called for it; picocli's {@code subcommands} attribute would load them all, and with
 * them Flink and Kafka.
 */
enum Subcommand {
  DEMO,
  RUN,
  SKETCH,
  QUERY,
  EXPLAIN,
  TAIL,
  BROKER,
  SIZE,
  SOLVE,
  EXPERIMENT,
  HELP;

  /**
   * Returns the subcommands that picocli needs in order to answer these arguments. The help, and
   * the suggestions for a mistyped name, need them all.
   */
  static List<Subcommand> neededFor(String[] args) {
    String first = args.length == 0 ? "" : args[0];
    if (args.length == 1 && (first.equals("--version") || first.equals("-V"))) {
      return List.of();
    }
    for (Subcommand command : values()) {
      if (command != HELP && command.name().toLowerCase(Locale.ROOT).equals(first)) {
        return List.of(command);
      }
    }
    return List.of(values());
  }

  /** Returns whether the subcommand may wait for a schema registry or for a job's input. */
  boolean mayWaitForInput() {
    return this == DEMO || this == RUN || this == SKETCH || this == EXPLAIN || this == TAIL;
  }

  /** Returns a new object with the subcommand's picocli annotations. */
  Object create(CommandStreams streams) {
    return switch (this) {
      case DEMO -> new DemoCommand(streams);
      case RUN -> new RunCommand(streams);
      case SKETCH -> new SketchCommand(streams);
      case QUERY -> new QueryCommand(streams);
      case EXPLAIN -> new ExplainCommand(streams);
      case TAIL -> new TailCommand(streams);
      case BROKER -> new BrokerCommand();
      case SIZE -> new SizeCommand(streams);
      case SOLVE -> new SolveCommand();
      case EXPERIMENT -> new ExperimentCommand(streams);
      case HELP -> new HelpCommand();
    };
  }
}
