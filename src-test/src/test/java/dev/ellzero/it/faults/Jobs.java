package dev.ellzero.it.faults;

import static dev.ellzero.it.TestKafka.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ellzero.avro.ReportRecord;
import dev.ellzero.cli.internal.run.EmbeddedJob;
import dev.ellzero.it.Run;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.apache.flink.runtime.checkpoint.CheckpointStatsCounts;
import org.apache.flink.runtime.execution.ExecutionState;
import org.apache.flink.runtime.executiongraph.AccessExecutionVertex;
import org.apache.flink.runtime.executiongraph.ErrorInfo;

/** Starts embedded jobs, and reads what Flink knows of them. */
public final class Jobs {
  private Jobs() {}

  static EmbeddedJob start(List<String> options) throws Exception {
    return EmbeddedJob.start(options, new PrintStream(OutputStream.nullOutputStream()));
  }

  /** Runs {@code ellzero run} in this process, to its end. */
  static Run run(List<String> options) {
    return Run.of(Stream.concat(Stream.of("run"), options.stream()).toList());
  }

  /** Returns the message with which a job ends by itself. */
  static String failure(List<String> options) throws Exception {
    try (EmbeddedJob job = start(options)) {
      Throwable failure = catchThrowable(() -> job.await(Duration.ofSeconds(60)));
      assertThat(failure)
          .as("the end of a job that restarted after %s", restartCause(job))
          .isInstanceOf(IllegalStateException.class);
      return failure.getMessage();
    }
  }

  private static String restartCause(EmbeddedJob job) throws Exception {
    ErrorInfo last = job.graph().getFailureInfo();
    return last == null ? "nothing" : last.getExceptionAsString();
  }

  static CheckpointStatsCounts checkpoints(EmbeddedJob job) throws Exception {
    return job.graph().getCheckpointStatsSnapshot().getCounts();
  }

  /** Waits until a job has read this many records since its state began, and can be stopped. */
  public static void awaitRead(EmbeddedJob job, long records) {
    patiently()
        .until(
            () ->
                job.await(Duration.ZERO)
                    || (job.summary().records() == records && allTasksRun(job)));
  }

  private static boolean allTasksRun(EmbeddedJob job) throws Exception {
    for (AccessExecutionVertex task : job.graph().getAllExecutionVertices()) {
      ExecutionState state = task.getExecutionState();
      if (state != ExecutionState.RUNNING && state != ExecutionState.FINISHED) {
        return false;
      }
    }
    return true;
  }

  /** Returns the reports on the whole lines of a JSON Lines file. */
  static List<ReportRecord> reportsIn(Path file) throws Exception {
    String text = Files.readString(file);
    return new Run(0, text.substring(0, text.lastIndexOf('\n') + 1), "").reports();
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
