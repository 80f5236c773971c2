package dev.ellzero.flink.internal.intake;

import dev.ellzero.flink.internal.time.PartitionClock;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.flink.api.common.functions.AggregateFunction;
import org.apache.flink.util.InstantiationUtil;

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

  /**
   * One subtask's word.
   *
   * @param last whether its input has ended, so that this stays true
   */
  record Post(
      int subtask, int subtasks, int attempt, boolean last, Standing standing, TimeRules rules)
      implements Serializable {}

  private record Pinned(Post post, long nanos) {}

  private final Map<Integer, Pinned> posts = new HashMap<>();
  private long watermark = PartitionClock.NONE;

  /** Takes a post, and returns the watermark, which is NONE while any subtask is unheard. */
  long post(Post post, long nanos) {
    Pinned own = posts.get(post.subtask());
    if (own != null && own.post().attempt() > post.attempt()) {
      return PartitionClock.NONE;
    }
    // All subtasks restart together, so one that is new here means that every post is outdated.
    if ((own != null && own.post().attempt() < post.attempt())
        || posts.values().stream().anyMatch(other -> other.post().subtasks() != post.subtasks())) {
      posts.clear();
    }
    if (own == null || !own.post().last() || own.post().attempt() < post.attempt()) {
      posts.put(post.subtask(), new Pinned(post, nanos));
    }
    List<Standing> fresh = new ArrayList<>();
    for (Pinned pinned : posts.values()) {
      if (pinned.post().last() || nanos - pinned.nanos() < FRESH_NANOS) {
        fresh.add(pinned.post().standing());
      }
    }
    return fresh.size() < post.subtasks()
        ? PartitionClock.NONE
        : Standing.together(fresh).watermark(post.rules());
  }

  /** Runs on the JobManager. Posts come as bytes, since Flink's RPC cannot load our classes. */
  static final class Keeper implements AggregateFunction<byte[], Board, Long> {
    private static final long serialVersionUID = 1L;

    @Override
    public Board createAccumulator() {
      return new Board();
    }

    @Override
    public Board add(byte[] bytes, Board board) {
      try {
        Post post = InstantiationUtil.deserializeObject(bytes, Board.class.getClassLoader());
        board.watermark = board.post(post, System.nanoTime());
        return board;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public Long getResult(Board board) {
      return board.watermark;
    }

    @Override
    public Board merge(Board one, Board other) {
      throw new UnsupportedOperationException("a job has one board");
    }
  }
}
