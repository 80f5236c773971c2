package dev.ellzero.cli.internal.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import org.apache.flink.util.FileUtils;

/** Closes what it was given, newest first, at the end of a block or on Ctrl-C. */
public final class Cleanup implements AutoCloseable {
  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final Thread hook = new Thread(this::closeOnSignal, "ellzero-cleanup");
  private volatile boolean closing;

  public Cleanup() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /**
   * Starts a resource and returns it. On a signal during the start, the shutdown hook waits for the
   * start to end and then closes the resource.
   */
  public synchronized <T extends AutoCloseable> T start(Callable<T> starter) throws Exception {
    if (closing) {
      throw new InterruptedException();
    }
    T started = starter.call();
    open.push(started);
    return started;
  }

  /** Returns a new temporary folder, to be deleted with all that is in it. */
  public synchronized Path temporaryFolder(String prefix) throws IOException {
    Path folder = Files.createTempDirectory(prefix);
    open.push(() -> FileUtils.deleteDirectory(folder.toFile()));
    return folder;
  }

  /** Returns whether closing has begun, after which failures are to be expected. */
  public boolean isClosing() {
    return closing;
  }

  @Override
  public void close() {
    closeAll();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException expected) {
      // The process is already exiting, and the hook has nothing left to do.
    }
  }

  private void closeOnSignal() {
    try {
      closeAll();
    } catch (IllegalStateException e) {
      System.err.println("ellzero: " + e.getMessage());
    }
  }

  private synchronized void closeAll() {
    closing = true;
    IllegalStateException failure = null;
    while (!open.isEmpty()) {
      try {
        open.pop().close();
      } catch (Exception e) {
        if (failure == null) {
          failure = new IllegalStateException("could not stop cleanly: " + e.getMessage(), e);
        } else {
          failure.addSuppressed(e);
        }
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
