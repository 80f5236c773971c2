package dev.ellzero.flink.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.compare.CanonicalCells;
import dev.ellzero.formats.internal.compare.CellReader;
import dev.ellzero.formats.internal.compare.SourceSample;
import dev.ellzero.formats.internal.file.SourceFiles;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;

/**
 * Reads a few records of a source before a run: the first of its files, or the newest of its topic.
 */
final class InputSampler {
  private static final Pattern CONNECT_ENVELOPE =
      Pattern.compile("\\s*\\{\\s*\"schema\"\\s*:\\s*\\{");

  private InputSampler() {}

  /**
   * Returns the compared columns of about so many records. A pipe and a source of sketches give
   * none.
   */
  static SourceSample columns(SourceSpec source, SketchSpec spec, int records, boolean live)
      throws InterruptedException {
    SourceSample sample =
        new SourceSample(
            source.location(),
            source.settings(),
            live && source.isTopic() && !source.holdsSketches());
    if (!source.isTopic()) {
      files(source, spec, records, (cursor, updates) -> add(updates, cursor.cells(), sample));
    } else if (!source.holdsSketches()) {
      CanonicalCells cells =
          new CanonicalCells(source.settings(), CellReader.of(source.settings()));
      new Scan(spec, null, 1)
          .run(
              newestOffsets(source, records),
              split ->
                  record -> {
                    byte[] payload = record.original();
                    if (CONNECT_ENVELOPE
                        .matcher(new String(payload, 0, Math.min(payload.length, 100), UTF_8))
                        .lookingAt()) {
                      sample.sawSchema();
                    }
                    add(record.updates(), cells, sample);
                  });
    }
    return sample;
  }

  private static void add(UpdateBatch updates, CanonicalCells cells, SourceSample sample) {
    for (int i = 0; i < updates.size(); i++) {
      sample.add(Objects.requireNonNull(updates.get(i).compared), cells);
    }
  }

  /**
   * Hands on the readable ones among the first records of a source's regular files. The run reports
   * the faults.
   */
  static void files(
      SourceSpec source, SketchSpec spec, int records, BiConsumer<FileCursor, UpdateBatch> each) {
    List<String> files =
        source.holdsSketches()
            ? List.of()
            : source.files().stream().filter(SourceFiles::isRegular).toList();
    // Opening a file costs as much as many records.
    int step = 1 + files.size() * 100 / (records + 1);
    int left = records;
    UpdateBatch updates = UpdateBatch.keepingCells();
    for (int i = 0; i < files.size(); i += step) {
      ChangeHistory history = new ChangeHistory();
      try (FileCursor cursor = FileCursor.open(files.get(i), source, spec)) {
        for (int share = left / ((files.size() - i - 1) / step + 1);
            share > 0 && cursor.next();
            share--, left--) {
          try {
            updates.clear();
            cursor.parse(updates, history);
          } catch (BadRecordException rejectedByTheRun) {
            continue;
          }
          each.accept(cursor, updates);
        }
      } catch (IOException | BadSourceException reportedByTheRun) {
        return;
      }
    }
  }

  private static List<ScanSplit> newestOffsets(SourceSpec source, int records)
      throws InterruptedException {
    KafkaAccess kafka = KafkaAccess.from(source.settings());
    try (Topics topics = new Topics(kafka)) {
      topics.require(source.topic());
      Map<Integer, Long> ends =
          topics.offsets(source.topic(), OffsetSpec.latest(), IsolationLevel.READ_COMMITTED);
      List<ScanSplit> splits = new ArrayList<>();
      ends.forEach(
          (partition, end) ->
              splits.add(
                  new ScanSplit.OfPartition(
                      source,
                      kafka.soleConsumerProperties(),
                      partition,
                      Math.max(0, end - 1 - records / ends.size()),
                      end,
                      new PartitionClock())));
      return splits;
    }
  }
}
