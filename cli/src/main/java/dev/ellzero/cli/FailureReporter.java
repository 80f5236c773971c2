package dev.ellzero.cli;

import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.report.TerminalText;
import java.io.PrintWriter;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns an exception into a message without a stack trace, and an exit status. */
final class FailureReporter {
  private FailureReporter() {}

  static int wrongCall(ParameterException wrong) {
    CommandLine command = wrong.getCommandLine();
    PrintWriter err = command.getErr();
    print(err, String.valueOf(wrong.getMessage()));
    UnmatchedArgumentException.printSuggestions(wrong, err);
    err.println("See " + command.getCommandSpec().qualifiedName() + " --help.");
    return ExitCode.USAGE;
  }

  static int report(Throwable failure, CommandLine command) {
    PrintWriter err = command.getErr();
    if (Logging.isOn()) {
      failure.printStackTrace(err);
    }
    List<Throwable> chain = new ArrayList<>();
    for (Throwable at = failure; at != null && !chain.contains(at); at = at.getCause()) {
      chain.add(at);
    }
    for (Throwable cause : chain) {
      if (cause instanceof UsageException) {
        print(err, describe(cause));
        return ExitCode.USAGE;
      }
      if (cause instanceof OutOfMemoryError) {
        print(
            err,
            "out of memory ("
                + cause.getMessage()
                + "); give Java more, as in ELLZERO_JAVA_OPTS=-Xmx8g, or lower --capacity");
        return ExitCode.SOFTWARE;
      }
    }
    print(
        err,
        describe(
            chain.stream().filter(FailureReporter::hasOwnMessage).findFirst().orElse(failure)));
    return ExitCode.SOFTWARE;
  }

  /** Returns false for a wrapper exception whose message only repeats its cause. */
  private static boolean hasOwnMessage(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause == null
        || (failure.getMessage() != null && !failure.getMessage().equals(cause.toString()));
  }

  private static String describe(Throwable failure) {
    String message = failure.getMessage();
    if (failure instanceof NoSuchFileException) {
      return message + ": no such file or folder";
    }
    if (failure instanceof AccessDeniedException) {
      return message + ": permission denied";
    }
    if (failure instanceof InterruptedException) {
      return "interrupted";
    }
    if (message == null
        || failure instanceof NullPointerException
        || failure instanceof ClassCastException
        || failure instanceof IndexOutOfBoundsException) {
      return "internal error: " + failure + "; ELLZERO_LOG=warn shows where";
    }
    return message;
  }

  private static void print(PrintWriter err, String message) {
    err.println(
        "ellzero: " + String.join("\n  ", message.lines().map(TerminalText::safe).toList()));
  }
}
