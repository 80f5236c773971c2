package dev.ellzero.formats.internal.explain;

import dev.ellzero.avro.v2.InputRecord;
import dev.ellzero.formats.internal.scan.ScanSplit;
import dev.ellzero.formats.internal.scan.ScannedRecord;
import dev.ellzero.formats.internal.scan.SplitVisitor;
import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.sketch.Id;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Hands the records of one split to the entries that they belong to. */
final class EvidenceVisitor implements SplitVisitor, Evidence.Found {
  /**
   * What the visitors of one scan look for.
   *
   * @param reportedId gives an update's id as an entry has it
   * @param last the span that closes last
   * @param chars the length at which a record's key and content are cut
   */
  record Search(
      Map<@Nullable String, KeyIndex> byKey,
      Function<Id, String> reportedId,
      ReportSpan last,
      int chars) {}

  private final Search search;
  private final ScanSplit split;
  private final int splitIndex;
  private final int sourceIndex;
  private final Map<Evidence, List<Update>> matches = new LinkedHashMap<>();
  private @Nullable ScannedRecord current;

  EvidenceVisitor(Search search, ScanSplit split, int splitIndex, int sourceIndex) {
    this.search = search;
    this.split = split;
    this.splitIndex = splitIndex;
    this.sourceIndex = sourceIndex;
  }

  @Override
  public boolean isDoneAt(long watermark) {
    return search.last().isClosedAt(watermark);
  }

  @Override
  public void visit(ScannedRecord record) {
    for (int i = 0; i < record.updates().size(); i++) {
      Update update = record.updates().get(i);
      KeyIndex key = search.byKey().get(update.key());
      if (key == null) {
        continue;
      }
      key.count(sourceIndex, update.time);
      for (List<Evidence> entries :
          key.entriesOf(search.reportedId().apply(update.id), update.time)) {
        entries.forEach(
            entry -> matches.computeIfAbsent(entry, e -> new ArrayList<>()).add(update));
      }
    }
    if (!matches.isEmpty()) {
      current = record;
      matches.forEach((entry, updates) -> entry.add(this, updates));
      matches.clear();
    }
  }

  @Override
  public Place place() {
    return new Place(splitIndex, Objects.requireNonNull(current).position());
  }

  @Override
  public SourceSpec source() {
    return split.source();
  }

  @Override
  public InputRecord describe(long time, BigDecimal value) {
    ScannedRecord record = Objects.requireNonNull(current);
    ConsumerRecord<byte[], byte[]> kafka = record.kafkaRecord();
    int chars = search.chars();
    String key = record.keyText(chars);
    String content = record.text(chars);
    return new InputRecord(
        split instanceof ScanSplit.OfFile file ? file.path() : source().location(),
        kafka == null ? null : Integer.valueOf(kafka.partition()),
        record.position(),
        record.positionUnit(),
        time == Update.NO_TIME ? null : Instant.ofEpochMilli(time),
        value.toPlainString(),
        key == null ? null : Limits.cut(key, chars),
        content == null ? null : Limits.cut(content, chars),
        (key != null && key.length() > chars) || (content != null && content.length() > chars));
  }
}
