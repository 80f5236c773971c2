package dev.ellzero.flink.internal.source;

import dev.ellzero.flink.internal.sender.Coverage;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.formats.internal.sketches.StampParser;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.sketch.internal.sender.Stamp;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Gathers from a topic that is read by its stamps what clients would tell in their sketches: which
 * producers wrote each key and pane, and at which offsets.
 */
final class StampTracker {
  private record Place(@Nullable String key, long pane) {}

  private final Map<Place, Coverage> unsent = new HashMap<>();

  /** Takes a chunk whose late records have been dropped. */
  void add(ParsedChunk chunk, String cluster, Windows windows) {
    for (int i = 0; i < chunk.updates().size(); i++) {
      if (!chunk.isDropped(i)) {
        Update update = chunk.updates().get(i);
        ConsumerRecord<byte[], byte[]> record = chunk.origin(i);
        Stamp stamp = StampParser.stampOf(record);
        Coverage coverage =
            unsent.computeIfAbsent(
                new Place(update.key(), windows.paneOf(update.time)), place -> new Coverage());
        coverage.addProducer(stamp.instance(), stamp.sender());
        coverage.addWritten(
            new Coverage.Partition(cluster, record.topic(), record.partition()),
            record.offset(),
            record.offset());
      }
    }
  }

  void flush(Consumer<FoldInput> out) {
    unsent.forEach(
        (place, coverage) ->
            out.accept(new FoldInput.Covered(place.key(), place.pane(), coverage)));
    unsent.clear();
  }
}
