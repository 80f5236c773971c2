package dev.ellzero.cli.internal.run;

import java.io.Closeable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.apache.flink.runtime.executiongraph.ErrorInfo;
import org.jspecify.annotations.Nullable;

/** A job that {@code ellzero run} has started, on Flink or without it. */
interface RunningJob extends Closeable {
  /** Returns the checkpoint or savepoint that the job started from. */
  Optional<Path> restoredFrom();

  /** Returns the counts so far; while the job runs they are up to half a second old. */
  Summary summary() throws Exception;

  /**
   * Returns the sources that had no record. A job that was restored or restarted has lost its
   * earlier counts, so it returns none.
   */
  List<String> emptySources() throws Exception;

  /** Returns the last failure that the job restarted after. */
  @Nullable ErrorInfo lastFailure() throws ExecutionException, InterruptedException;

  /**
   * Waits for the job to end, and returns whether it has.
   *
   * @throws IllegalStateException with a message for the user, if it failed
   */
  boolean await(Duration timeout) throws Exception;

  /** Stops the job, and returns whether that was at a savepoint. */
  boolean stop() throws Exception;
}
