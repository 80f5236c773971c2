package dev.ellzero.cli.internal.run;

import dev.ellzero.avro.v2.ReportRecord;
import dev.ellzero.cli.internal.direct.DirectRun;
import dev.ellzero.flink.internal.job.JobPlan;
import dev.ellzero.formats.internal.report.Verdict;
import dev.ellzero.sketch.Status;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.flink.runtime.executiongraph.ErrorInfo;
import org.jspecify.annotations.Nullable;

/**
 * A {@link DirectRun} on a thread of its own. It has no state to resume from, and never restarts.
 */
final class DirectJob implements RunningJob {
  private static final long STOP_MILLIS = 5_000;

  private final JobPlan plan;
  private final DirectRun run;
  private final FutureTask<Boolean> result;
  private final Thread thread;
  private final Map<Status, Long> reports = new EnumMap<>(Status.class);
  private final Map<Verdict, Long> verdicts = new EnumMap<>(Verdict.class);
  private long withCaveats;

  /** Starts the job; {@code out} is its standard output. */
  DirectJob(JobPlan asked, PrintStream out, Consumer<String> say) throws InterruptedException {
    plan = asked.prepared(say);
    run = new DirectRun(plan, this::count);
    result =
        new FutureTask<>(
            () -> {
              run.run(out);
              return true;
            });
    thread = new Thread(result, "ellzero-run");
    thread.setDaemon(true);
    thread.start();
  }

  private synchronized void count(ReportRecord report) {
    reports.merge(Status.valueOf(report.getStatus().name()), 1L, Long::sum);
    verdicts.merge(Verdict.of(report), 1L, Long::sum);
    withCaveats += report.getCaveats().isEmpty() ? 0 : 1;
  }

  @Override
  public Optional<Path> restoredFrom() {
    return Optional.empty();
  }

  @Override
  public synchronized Summary summary() {
    return new Summary(
        run.records().stream().mapToLong(Long::longValue).sum(),
        0,
        run.rejected(),
        run.firstRejected(),
        run.notes(),
        new EnumMap<>(reports),
        withCaveats,
        new Summary.Verdicts(
            verdicts.values().stream().mapToLong(Long::longValue).sum(),
            verdicts.getOrDefault(Verdict.NOT_ZERO, 0L),
            verdicts.getOrDefault(Verdict.IN_DOUBT, 0L)),
        !result.isDone(),
        run.peakStateBytes());
  }

  @Override
  public List<String> emptySources() {
    List<Long> records = run.records();
    return IntStream.range(0, records.size())
        .filter(source -> records.get(source) == 0)
        .mapToObj(source -> plan.sources().get(source).location())
        .toList();
  }

  @Override
  public @Nullable ErrorInfo lastFailure() {
    return null;
  }

  @Override
  public boolean await(Duration timeout) throws InterruptedException {
    try {
      return result.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException stillRunning) {
      return false;
    } catch (ExecutionException e) {
      throw new IllegalStateException(JobFailures.describe(e), e);
    }
  }

  @Override
  public boolean stop() throws InterruptedException {
    thread.interrupt();
    thread.join(STOP_MILLIS);
    return false;
  }

  @Override
  public void close() {
    thread.interrupt();
  }
}
