package dev.ellzero.flink.internal.job;

import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.Topics;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.mapping.Field;
import dev.ellzero.formats.internal.mapping.FieldMapping;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.scan.Scan;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.source.FileCursor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.PartitionClock;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.BadSourceException;
import dev.ellzero.formats.internal.update.ComparedCells;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.SketchSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.IsolationLevel;

/**
 * Looks for each name of {@code --except} in a sample of the input, before a job starts. Such a
 * field may be missing from most records and from all sources but one, so no single record can show
 * that its name is misspelt.
 */
final class ExceptedFieldCheck {
  /** The records read of each source. Most names are in the first, so a small sample goes first. */
  private static final List<Integer> SAMPLE_SIZES = List.of(100, 100_000);

  private static final int MAX_NAMES_SEEN = 200;

  private final SketchSpec spec;
  private final Set<String> unseen = new LinkedHashSet<>();

  /** The names that were looked for in at least one record. */
  private final Set<String> searched = new HashSet<>();

  private final Set<String> otherNames = new LinkedHashSet<>();

  private ExceptedFieldCheck(SketchSpec spec) {
    this.spec = spec;
  }

  /**
   * Throws a UsageException for a name that no sampled record has, and warns of one without a
   * sample.
   */
  static void run(JobPlan plan, Consumer<String> warnings) throws InterruptedException {
    ExceptedFieldCheck check = new ExceptedFieldCheck(plan.spec());
    plan.sources().forEach(source -> check.unseen.addAll(names(source)));
    // A field that only the sketched side has cannot be looked for.
    plan.sources().stream()
        .filter(SourceSpec::holdsSketches)
        .forEach(source -> names(source).forEach(check.unseen::remove));
    for (int records : SAMPLE_SIZES) {
      for (SourceSpec source : plan.sources()) {
        if (!Collections.disjoint(check.unseen, names(source))) {
          check.sample(source, records);
        }
      }
    }
    for (String name : check.unseen) {
      if (check.searched.contains(name)) {
        throw new UsageException(
            Field.parse(SourceOptions.EXCEPT, name).notFound(check.otherNames)
                + ". If only a pipe or an empty topic will have it, name it there with --with except=FIELD");
      }
      warnings.accept(
          "--except "
              + name
              + " is not checked, since no record can be read ahead; if it is misspelt, the field is compared");
    }
  }

  private static List<String> names(SourceSpec source) {
    return new FieldMapping(source.settings()).excepted().stream().map(Field::name).toList();
  }

  private void sample(SourceSpec source, int records) throws InterruptedException {
    List<String> names = names(source);
    if (source.isTopic()) {
      new Scan(spec, null, 1)
          .run(newestOffsets(source, records), split -> record -> note(record.updates(), names));
      return;
    }
    List<String> files = source.files();
    for (String path : files) {
      if (!path.equals("-")
          && Files.isRegularFile(Path.of(path))
          && !Collections.disjoint(unseen, names)) {
        sampleFile(source, path, Math.max(1, records / files.size()), names);
      }
    }
  }

  private static List<ScanSplit> newestOffsets(SourceSpec source, int records)
      throws InterruptedException {
    KafkaAccess kafka = KafkaAccess.from(source.settings());
    try (Topics topics = new Topics(kafka)) {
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

  private void sampleFile(SourceSpec source, String path, int records, List<String> names) {
    UpdateBatch updates = UpdateBatch.keepingCells();
    ChangeHistory history = new ChangeHistory();
    try (FileCursor cursor = FileCursor.open(path, source, spec)) {
      for (int left = records; left > 0 && cursor.next(); left--) {
        try {
          updates.clear();
          cursor.parse(updates, history);
        } catch (BadRecordException rejectedByTheJobLater) {
          continue;
        }
        note(updates, names);
      }
    } catch (IOException e) {
      throw new BadSourceException(path + ": " + e.getMessage());
    }
  }

  private void note(UpdateBatch updates, List<String> names) {
    for (int i = 0; i < updates.size(); i++) {
      ComparedCells row = Objects.requireNonNull(updates.get(i).compared);
      row.excepted().forEach(unseen::remove);
      for (ComparedCells.Cell cell : row.cells()) {
        if (cell.member() != null) {
          searched.addAll(names);
          if (otherNames.size() < MAX_NAMES_SEEN) {
            otherNames.add(cell.name());
          }
        }
      }
    }
  }
}
