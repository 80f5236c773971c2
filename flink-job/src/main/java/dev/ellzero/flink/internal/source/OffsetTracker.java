package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.source.reader.PartitionReadState;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.time.Windows;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gathers the offsets that one subtask has folded into each pane, until they are sent on. */
final class OffsetTracker {
  private record Place(long pane, int source, int partition) {}

  private static final class Open {
    final Place place;
    final long first;
    final PartitionClock clock;
    long last;

    Open(Place place, long first, PartitionClock clock) {
      this.place = place;
      this.first = first;
      this.clock = clock;
    }
  }

  private final @Nullable Windows windows;
  private final long paneLength;
  private final Map<Place, Open> open = new HashMap<>();
  private @Nullable Open recent;

  OffsetTracker(@Nullable Windows windows) {
    this.windows = windows;
    this.paneLength = windows == null ? 1 : windows.pane();
  }

  /**
   * Notes a record that is folded, before the partition's clock takes it.
   *
   * @param time 0 in a job without windows
   */
  void add(int source, PartitionReadState partition, long time, long offset) {
    Open range = recent;
    if (range == null || !holds(range.place, source, partition.partition(), time)) {
      long pane = windows == null ? 0 : windows.paneOf(time);
      range =
          open.computeIfAbsent(
              new Place(pane, source, partition.partition()),
              place -> new Open(place, offset, partition.clock().copy()));
      recent = range;
    }
    range.last = offset;
  }

  private boolean holds(Place place, int source, int partition, long time) {
    return place.source() == source
        && place.partition() == partition
        && time >= place.pane()
        && time < place.pane() + paneLength;
  }

  void flush(Consumer<OffsetRange> out) {
    open.forEach(
        (place, range) ->
            out.accept(
                new OffsetRange(
                    place.pane(),
                    place.source(),
                    place.partition(),
                    range.first,
                    range.last,
                    range.clock)));
    open.clear();
    recent = null;
  }
}
