package dev.ellzero.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.cli.internal.command.CommandStreams;
import dev.ellzero.cli.internal.command.ExitStatus;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/**
 * The {@code ellzero} command. Data goes to standard output, progress and messages to standard
 * error, both in UTF-8. {@link Subcommand} lists the subcommands.
 */
@Command(
    name = "ellzero",
    description = "Finds the ids whose signed updates do not cancel, in Kafka topics and files.",
    synopsisSubcommandLabel = "COMMAND",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:answered; with --check, all is clear",
      "1:failed",
      "2:wrong call",
      "3:finished, but a report was PARTIAL or FAILED, or a record was rejected; with --check, neither 0 nor 4 is certain",
      "4:with --check, an id is known not to be zero"
    },
    footerHeading = "%nEnvironment:%n",
    footer = {
      "  ELLZERO_CLASSPATH   more jars, such as a Kafka login's, with : between them",
      "  ELLZERO_JAVA_OPTS   options for the JVM, such as -Xmx4g",
      "  ELLZERO_LOG         warn, info or debug: logs and stack traces on stderr"
    })
public final class Main implements Callable<Integer> {
  /**
   * The exit status when a report was PARTIAL or FAILED, or a record was rejected. With {@code
   * --check}, when the reports prove neither a difference nor that there is none.
   */
  public static final int INCOMPLETE = ExitStatus.INCOMPLETE;

  /** The exit status of {@code --check} when an id is known not to be zero. */
  public static final int NOT_ZERO = ExitStatus.NOT_ZERO;

  private final PrintStream out;
  private final PrintStream err;
  private final boolean errIsTerminal;

  @Spec private CommandSpec spec;

  private Main(PrintStream out, PrintStream err, boolean errIsTerminal) {
    this.out = out;
    this.err = err;
    this.errIsTerminal = errIsTerminal;
  }

  /** Runs a command on the process's own streams, and exits with its status. */
  public static void main(String[] args) {
    Logging.configure(Subcommand.neededFor(args).stream().anyMatch(Subcommand::mayWaitForInput));
    StandardOutput stdout =
        new StandardOutput(new FileOutputStream(FileDescriptor.out), isTerminal("stdout"));
    PrintStream out = new PrintStream(stdout, false, UTF_8);
    PrintStream err = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    System.setOut(out);
    System.setErr(err);
    int status = new Main(out, err, isTerminal("stderr")).execute(args);
    stdout.failureMessage().ifPresent(message -> err.println("ellzero: " + message));
    System.exit(status);
  }

  /** Runs a command in this process, and returns its exit status. */
  public static int run(String[] args, PrintStream out, PrintStream err) {
    return new Main(out, err, false).execute(args);
  }

  /** Returns the stream for data. */
  public PrintStream out() {
    return out;
  }

  /** Returns the stream for progress and messages. */
  public PrintStream err() {
    return err;
  }

  /** Returns whether a person is watching {@link #err}, so that progress may redraw a line. */
  public boolean errIsTerminal() {
    return errIsTerminal;
  }

  @Override
  public Integer call() {
    spec.commandLine().usage(spec.commandLine().getErr());
    return ExitCode.USAGE;
  }

  /** Returns a parser that has only the subcommands that these arguments need. */
  private CommandLine parserFor(String[] args) {
    CommandLine command = new CommandLine(this);
    CommandStreams streams = new CommandStreams(out, err, errIsTerminal);
    for (Subcommand needed : Subcommand.neededFor(args)) {
      // picocli applies a command's modelTransformer only in CommandLine's public constructor.
      command.addSubcommand(new CommandLine(needed.create(streams)));
    }
    return command;
  }

  private int execute(String[] args) {
    CommandLine command = parserFor(args);
    addHelp(command);
    command
        .setOut(new PrintWriter(out, true, UTF_8))
        .setErr(new PrintWriter(err, true, UTF_8))
        .setColorScheme(CommandLine.Help.defaultColorScheme(Ansi.OFF))
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setParameterExceptionHandler((wrong, unused) -> FailureReporter.wrongCall(wrong))
        .setExecutionExceptionHandler((failure, at, unused) -> FailureReporter.report(failure, at));
    int status;
    try {
      status = command.execute(args);
    } catch (OutOfMemoryError e) {
      status = FailureReporter.report(e, command);
    }
    command.getOut().flush();
    command.getErr().flush();
    // A PrintStream swallows write errors, so ask it: a command whose output was lost has failed.
    return out.checkError() ? ExitCode.SOFTWARE : status;
  }

  private static void addHelp(CommandLine command) {
    CommandSpec spec = command.getCommandSpec();
    if (spec.findOption("--help") == null) {
      spec.mixinStandardHelpOptions(true);
    }
    String version = Main.class.getPackage().getImplementationVersion();
    spec.version("ellzero " + Objects.requireNonNullElse(version, "(not packaged)"));
    command.getSubcommands().values().forEach(Main::addHelp);
  }

  /** Java 17 cannot tell whether one stream is a terminal, so the launch script sets a property. */
  private static boolean isTerminal(String stream) {
    return Boolean.getBoolean("ellzero.terminal." + stream);
  }
}
