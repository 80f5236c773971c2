package dev.ellzero.flink.internal.intake;

import dev.ellzero.formats.internal.time.PartitionClock;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.util.InstantiationUtil;
import org.jspecify.annotations.Nullable;

/**
 * The job's one watermark, worked out on the JobManager from what every subtask posts.
 *
 * <p>A subtask emits only what it was told here, and rejects by it. So no window closes downstream
 * without each subtask knowing, and a late record is always turned away where its bytes still are.
 * With Flink's own idleness a subtask cannot know how far the others have moved time.
 */
final class Board {
  /** A subtask that has not posted for this long is blocked, and may have anything waiting. */
  private static final long FRESH_NANOS = 3_000_000_000L;

  /** The least time between two leads that are remembered. */
  private static final long LEAD_NANOS = 100_000_000;

  /**
   * One subtask's word.
   *
   * @param last whether its input has ended, so that this stays true
   * @param rules null in a job without windows, which only asks whether all partitions are read
   */
  record Post(
      int subtask,
      int subtasks,
      int attempt,
      boolean last,
      Standing standing,
      @Nullable TimeRules rules)
      implements Serializable {}

  private record Pinned(Post post, long nanos) {}

  /** When the partition furthest ahead was first seen at a watermark. */
  private record Lead(long watermark, long nanos) {}

  private final Map<Integer, Pinned> posts = new HashMap<>();
  private final Deque<Lead> leads = new ArrayDeque<>();
  private long waitedFor = PartitionClock.NONE;
  private long[] reply = {};

  /**
   * Takes a post. Returns the watermark and then, for each source, how many partitions are being
   * read; or nothing while any subtask is unheard.
   */
  long[] post(Post post, long nanos) {
    Pinned own = posts.get(post.subtask());
    if (own != null && own.post().attempt() > post.attempt()) {
      return new long[0];
    }
    // All subtasks restart together, so one that is new here means that every post is outdated.
    if ((own != null && own.post().attempt() < post.attempt())
        || posts.values().stream().anyMatch(other -> other.post().subtasks() != post.subtasks())) {
      posts.clear();
      leads.clear();
      waitedFor = PartitionClock.NONE;
    }
    if (own == null || !own.post().last() || own.post().attempt() < post.attempt()) {
      posts.put(post.subtask(), new Pinned(post, nanos));
    }
    List<Standing> fresh = new ArrayList<>();
    long oldest = 0;
    for (Pinned pinned : posts.values()) {
      long age = pinned.post().last() ? 0 : nanos - pinned.nanos();
      if (age < FRESH_NANOS) {
        fresh.add(pinned.post().standing());
        oldest = Math.max(oldest, age);
      }
    }
    if (fresh.size() < post.subtasks()) {
      return new long[0];
    }
    Standing all = Standing.together(fresh);
    TimeRules rules = post.rules();
    long watermark = rules == null ? PartitionClock.NONE : watermark(all, rules, nanos, oldest);
    return LongStream.concat(LongStream.of(watermark), Arrays.stream(all.assigned()).asLongStream())
        .toArray();
  }

  /**
   * Partitions that fell silent together may wake a moment apart. So an idle one is passed only up
   * to where the others were a whole idle time before the broker last found it empty.
   */
  private long watermark(Standing all, TimeRules rules, long nanos, long oldestPostNanos) {
    Lead newest = leads.peekLast();
    if (newest == null
        ? all.fastest() > waitedFor
        : all.fastest() > newest.watermark() && nanos - newest.nanos() >= LEAD_NANOS) {
      leads.add(new Lead(all.fastest(), nanos));
    }
    long confirmed = nanos - oldestPostNanos - all.confirmedNanosAgo();
    while (!leads.isEmpty()
        && (confirmed - leads.element().nanos()) / 1_000_000 >= rules.idleAfter()) {
      waitedFor = leads.remove().watermark();
    }
    return all.watermark(rules, waitedFor);
  }

  /** Runs on the JobManager. Posts come as bytes, since Flink's RPC cannot load our classes. */
  static final class Keeper implements AggregateFunction<byte[], Board, long[]> {
    private static final long serialVersionUID = 1L;

    @Override
    public Board createAccumulator() {
      return new Board();
    }

    @Override
    public Board add(byte[] bytes, Board board) {
      try {
        Post post = InstantiationUtil.deserializeObject(bytes, Board.class.getClassLoader());
        board.reply = board.post(post, System.nanoTime());
        return board;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public long[] getResult(Board board) {
      return board.reply;
    }

    @Override
    public Board merge(Board one, Board other) {
      throw new UnsupportedOperationException("a job has one board");
    }
  }
}
