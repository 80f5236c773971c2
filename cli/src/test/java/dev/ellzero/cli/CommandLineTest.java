package dev.ellzero.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What all the subcommands have in common: help, streams, messages and exit statuses. */
class CommandLineTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "demo",
        "broker",
        "run",
        "sketch",
        "query",
        "explain",
        "tail",
        "size",
        "solve",
        "experiment"
      })
  void everyCommandHasHelp(String command) {
    assertThat(run(out, command, "--help")).isZero();
    assertThat(out.toString(UTF_8)).startsWith("Usage:").contains("ellzero " + command);
    assertThat(err.size()).isZero();
  }

  @Test
  void noCommandIsAWrongCallThatListsTheCommands() {
    assertThat(run(out)).isEqualTo(2);
    assertThat(out.size()).isZero();
    assertThat(err.toString(UTF_8)).contains("demo", "Exit status");
  }

  @Test
  void aMistypedCommandGetsASuggestion() {
    assertThat(run(out, "quer")).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains("Did you mean: ellzero query");
  }

  @Test
  void messagesAreUtf8AndCannotSteerATerminal() {
    assertThat(run(out, "broker", "--port", "é\u001b[2J")).isEqualTo(2);
    assertThat(err.toString(UTF_8)).contains("é\\u001b[2J");
  }

  @Test
  void aFailureIsOneLineWithoutAStackTrace(@TempDir Path folder) throws IOException {
    Path file = Files.createFile(folder.resolve("file"));

    assertThat(run(out, "broker", "--port", "0", "--data", file.toString())).isEqualTo(1);
    assertThat(err.toString(UTF_8).lines())
        .containsExactly("ellzero: " + file + " is a file; give --data a folder");
  }

  @Test
  void outputThatIsLostIsAFailureWithItsCause() {
    StandardOutput full =
        new StandardOutput(
            new OutputStream() {
              @Override
              public void write(int value) throws IOException {
                throw new IOException("No space left on device");
              }
            },
            false);

    assertThat(run(full, "--help")).isEqualTo(1);
    assertThat(full.failureMessage())
        .hasValue("cannot write to standard output: No space left on device");
  }

  @Test
  void aTerminalGetsControlCharactersSpelledOutAndAFileGetsThemAsTheyAre() throws IOException {
    byte[] text = "£é注\t\u001b\u009b\r\n".getBytes(UTF_8);
    StandardOutput terminal = new StandardOutput(out, true);
    for (byte next : text) {
      terminal.write(next);
    }
    new StandardOutput(err, false).write(text);

    assertThat(out.toString(UTF_8)).isEqualTo("£é注\t\\u001b\\u009b\\u000d\n");
    assertThat(err.toByteArray()).isEqualTo(text);
  }

  private int run(OutputStream data, String... args) {
    return Main.run(
        args, new PrintStream(data, true, US_ASCII), new PrintStream(err, true, US_ASCII));
  }
}
