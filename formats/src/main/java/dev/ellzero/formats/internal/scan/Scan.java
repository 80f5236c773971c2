package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.sketch.LocatedSpec;
import dev.ellzero.sketch.SketchSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.jspecify.annotations.Nullable;

/**
 * Reads splits on a few threads of this process, and hands on the records that the job would fold.
 * It joins no consumer group and commits nothing.
 *
 * <p>The job can also reject a record because of things that a scan cannot know: the watermark of
 * the other partitions, or the wall clock at the time. Callers check what they find against what
 * the job reported.
 *
 * @param spec decides which ids and values are readable
 * @param rules null where no window follows the time of a topic
 * @param threads the most that are used
 */
public record Scan(SketchSpec spec, @Nullable EventTimeRules rules, int threads) {

  private static final int MAX_THREADS = 8;

  /** Returns how many threads suit a scan that has this machine to itself. */
  public static int usualThreads() {
    return Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
  }

  /** Returns how many threads suit a scan that runs beside a live job. */
  public static int spareThreads() {
    return Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors() / 2);
  }

  /** Returns a spec that lists the ids and values of a job's exactly, at another capacity. */
  public static LocatedSpec specOf(SketchSpec job, int capacity) {
    return job instanceof LocatedSpec located
        ? located.withCapacity(capacity)
        : LocatedSpec.builder(capacity).idType(job.idType()).scale(job.scale()).build();
  }

  /**
   * Reads every split once. One that cannot be read does not stop the others.
   *
   * <p>A thread with no split left helps with a file that has a {@link BatchVisitor}, and asks for
   * a visitor of its own. The file's unreadable records and findings still come in order, and one
   * at a time.
   *
   * @param visitors gives each split's visitor; it is called from several threads
   * @return what could not be read, in the order of the splits
   */
  public List<Shortfall> run(List<ScanSplit> splits, Function<ScanSplit, SplitVisitor> visitors)
      throws InterruptedException {
    AtomicInteger next = new AtomicInteger();
    Map<Integer, Shortfall> shortfalls = new ConcurrentSkipListMap<>();
    Map<Integer, SharedFile> files = new ConcurrentSkipListMap<>();
    for (int index = 0; index < splits.size(); index++) {
      if (splits.get(index) instanceof ScanSplit.OfFile file) {
        files.put(index, new SharedFile(file));
      }
    }
    Callable<Boolean> worker =
        () -> {
          Map<SourceSpec, TopicScanner> topics = new HashMap<>();
          try {
            for (int index = next.getAndIncrement();
                index < splits.size();
                index = next.getAndIncrement()) {
              SplitVisitor visitor = visitors.apply(splits.get(index));
              SharedFile file = files.get(index);
              Optional<Shortfall> missed =
                  file == null
                      ? read((ScanSplit.OfPartition) splits.get(index), visitor, topics)
                      : file.read(spec, visitor);
              files.remove(index);
              if (missed.isPresent()) {
                shortfalls.put(index, missed.get());
                visitor.fellShort(missed.get());
              }
              visitor.end();
            }
          } finally {
            topics.values().forEach(TopicScanner::close);
          }
          for (SharedFile file : files.values()) {
            file.help(visitors);
          }
          return true;
        };
    runOnThreads(worker, Math.max(1, files.isEmpty() ? Math.min(threads, splits.size()) : threads));
    return List.copyOf(shortfalls.values());
  }

  private Optional<Shortfall> read(
      ScanSplit.OfPartition range, SplitVisitor visitor, Map<SourceSpec, TopicScanner> topics)
      throws InterruptedException {

    try {
      return topics
          .computeIfAbsent(range.source(), source -> new TopicScanner(range, spec, rules))
          .read(range, visitor);
    } catch (InterruptException e) {
      throw new InterruptedException(e.getMessage());
    } catch (KafkaException | BadSourceException e) {
      return Optional.of(new Shortfall(range, Long.MAX_VALUE, range + ": " + e.getMessage()));
    }
  }

  private static void runOnThreads(Callable<Boolean> worker, int count)
      throws InterruptedException {
    ExecutorService pool =
        Executors.newFixedThreadPool(
            count,
            task -> {
              Thread thread = new Thread(task, "ellzero-scan");
              thread.setDaemon(true);
              return thread;
            });
    try {
      CompletionService<Boolean> done = new ExecutorCompletionService<>(pool);
      List<Future<Boolean>> workers =
          Stream.generate(() -> done.submit(worker)).limit(count).toList();
      for (int left = workers.size(); left > 0; left--) {
        done.take().get();
      }
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw new IllegalStateException("the scan failed: " + e.getCause(), e.getCause());
    } finally {
      pool.shutdownNow();
    }
  }
}
