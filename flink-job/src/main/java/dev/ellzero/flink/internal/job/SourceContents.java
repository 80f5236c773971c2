package dev.ellzero.flink.internal.job;

import dev.ellzero.avro.SketchRecord;
import dev.ellzero.flink.internal.kafka.KafkaAccess;
import dev.ellzero.flink.internal.kafka.TopicSample;
import dev.ellzero.formats.internal.options.SourceOptions;
import dev.ellzero.formats.internal.options.UsageException;
import dev.ellzero.formats.internal.sketches.SketchFile;
import dev.ellzero.formats.internal.sketches.SketchRecords;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.value.MessageText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * What a look into a source shows before the job starts.
 *
 * @param samples the settings of its sketches; none if it holds other records, or none yet
 * @param isEmpty whether it is a topic without a committed record
 */
record SourceContents(List<Sample> samples, boolean isEmpty) {
  static final SourceContents RECORDS = new SourceContents(List.of(), false);

  /**
   * The settings of one sketch record.
   *
   * @param origin names its file, or its topic and sender
   * @param fromClient whether an interceptor made it
   */
  record Sample(String origin, boolean fromClient, Map<String, String> settings) {}

  /** Looks into a source, unless its options say that it holds records. */
  static SourceContents of(SourceSpec source, Consumer<String> say) throws InterruptedException {
    if (!source.isTopic()) {
      return ofFiles(source);
    }
    return mayHoldSketches(source) ? ofTopic(source, say) : RECORDS;
  }

  static boolean showsSketches(SourceSpec source) throws InterruptedException {
    return !of(source, line -> {}).samples().isEmpty();
  }

  /** Returns whether the options leave open that a topic holds sketch records. */
  static boolean mayHoldSketches(SourceSpec topic) {
    return topic.holdsSketches()
        || !(topic.settings().has(SourceOptions.ID) || topic.settings().has(SourceOptions.FORMAT));
  }

  private static SourceContents ofFiles(SourceSpec source) {
    List<String> files = source.files();
    if (!source.holdsSketches() && !SketchFile.isOne(files.get(0))) {
      return RECORDS;
    }
    Map<Long, String> instances = new HashMap<>();
    List<Sample> samples = new ArrayList<>();
    for (String path : files) {
      SketchRecord record = SketchFile.firstRecord(path);
      String twin = instances.put(record.getInstance(), path);
      if (twin != null) {
        throw new UsageException(
            twin
                + " and "
                + path
                + " are copies of one sketch file, which would count twice; remove one");
      }
      checkSenders(source, List.of(record));
      samples.add(new Sample(path, false, record.getSettings()));
    }
    return new SourceContents(samples, false);
  }

  private static SourceContents ofTopic(SourceSpec source, Consumer<String> say)
      throws InterruptedException {
    List<ConsumerRecord<byte[], byte[]>> seen =
        TopicSample.read(
            KafkaAccess.from(source.settings()),
            source.topic(),
            soFar ->
                !source.holdsSketches()
                    && soFar.stream().noneMatch(one -> SketchRecords.isOne(one.value())));
    seen.sort(Comparator.comparingLong(ConsumerRecord::timestamp));
    long start = source.settings().get(JobOptions.START);
    List<SketchRecord> all = new ArrayList<>();
    List<SketchRecord> sinceStart = new ArrayList<>();
    for (ConsumerRecord<byte[], byte[]> one : seen) {
      try {
        all.add(SketchRecords.decode(one.value()));
      } catch (BadRecordException rejectedByTheJobLater) {
        continue;
      }
      if (one.timestamp() >= start) {
        sinceStart.add(all.get(all.size() - 1));
      }
    }
    if (source.holdsSketches() && all.isEmpty() && !seen.isEmpty()) {
      throw new UsageException(
          source.location()
              + " has --format sketch, but its first and latest records are not sketch records; for a topic of"
              + " stamped messages use --with format=stamp");
    }
    // A stray record does not change what a topic is.
    if (all.isEmpty() || (!source.holdsSketches() && 2 * all.size() < seen.size())) {
      return new SourceContents(List.of(), seen.isEmpty());
    }
    List<SketchRecord> read =
        sinceStart.isEmpty() ? all.subList(all.size() - 1, all.size()) : sinceStart;
    Optional<String> group = source.settings().find(SourceOptions.GROUP);
    List<SketchRecord> selected =
        read.stream()
            .filter(record -> group.isEmpty() || group.get().equals(record.getGroup()))
            .toList();
    checkSenders(source, selected.isEmpty() ? all : selected);
    if (selected.isEmpty()) {
      if (all.stream().noneMatch(record -> group.orElseThrow().equals(record.getGroup()))) {
        say.accept(
            "warning: the first and latest records of "
                + source.location()
                + " are not of the group "
                + group.orElseThrow()
                + ", but of "
                + String.join(" and ", kinds(all)));
      }
      selected = read.subList(read.size() - 1, read.size());
    }
    return new SourceContents(
        selected.stream()
            .map(
                record ->
                    new Sample(
                        "the sender "
                            + MessageText.quote(record.getSender())
                            + " on "
                            + source.location(),
                        SketchRecords.isFromClient(record),
                        record.getSettings()))
            .distinct()
            .toList(),
        false);
  }

  /** Refuses senders whose sketches must not be summed, and a group that would select nothing. */
  private static void checkSenders(SourceSpec source, List<SketchRecord> records) {
    boolean hasGroups = records.stream().anyMatch(record -> record.getGroup() != null);
    List<String> kinds = kinds(records);
    String holds = source.location() + " holds the sketches of " + String.join(" and ", kinds);
    if (source.settings().has(SourceOptions.GROUP)) {
      if (!hasGroups) {
        throw new UsageException(
            holds
                + ", so --group would select none; put --with group=NAME after the consumers' topic");
      }
    } else if (kinds.size() > 1) {
      throw new UsageException(
          holds
              + ", which must not be summed; "
              + (hasGroups ? "choose a group with --with group=NAME, or " : "")
              + "give each its own ellzero.topic");
    }
  }

  private static List<String> kinds(List<SketchRecord> records) {
    return records.stream().map(SourceContents::kind).distinct().sorted().toList();
  }

  private static String kind(SketchRecord record) {
    if (record.getGroup() != null) {
      return "the group " + MessageText.quote(record.getGroup());
    }
    return SketchRecords.isFromClient(record)
        ? record.getRole() + "s"
        : "senders other than interceptors";
  }
}
