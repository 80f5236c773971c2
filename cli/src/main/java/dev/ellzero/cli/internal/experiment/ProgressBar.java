package dev.ellzero.cli.internal.experiment;

import java.io.PrintStream;

/** Progress on standard error: a bar on a terminal, and else a line for each tenth. */
final class ProgressBar implements AutoCloseable {
  private static final int WIDTH = 30;

  private final PrintStream err;
  private final boolean terminal;
  private final String name;
  private final long started = System.nanoTime();
  private int total = 1;
  private int done;

  ProgressBar(PrintStream err, boolean terminal, String name) {
    this.err = err;
    this.terminal = terminal;
    this.name = name;
  }

  void start(int steps) {
    total = steps;
    draw();
  }

  void step() {
    done++;
    if (terminal || done * 10 / total > (done - 1) * 10 / total) {
      draw();
    }
  }

  @Override
  public void close() {
    if (terminal) {
      err.println();
    }
  }

  private void draw() {
    int filled = WIDTH * done / total;
    String line =
        "%s [%s%s] %s/%s, %s s"
            .formatted(
                name,
                "#".repeat(filled),
                ".".repeat(WIDTH - filled),
                done,
                total,
                (System.nanoTime() - started) / 1_000_000_000);
    err.print(terminal ? "\r" + line : line + "\n");
    err.flush();
  }
}
