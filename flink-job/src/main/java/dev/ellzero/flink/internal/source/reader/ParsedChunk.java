package dev.ellzero.flink.internal.source.reader;

import dev.ellzero.avro.RejectedRecord;
import dev.ellzero.flink.internal.wire.ChainedCodec;
import dev.ellzero.formats.internal.changestream.ChangeHistory;
import dev.ellzero.formats.internal.changestream.Finding;
import dev.ellzero.formats.internal.sketches.SketchEvent;
import dev.ellzero.formats.internal.update.Placement;
import dev.ellzero.formats.internal.update.UpdateBatch;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a source parsed in one go, from one file or partition. Flink's cost per element is paid once
 * a chunk. The source reuses it as soon as the chained operators return.
 */
public final class ParsedChunk {
  public static final TypeInformation<ParsedChunk> TYPE = ChainedCodec.type(ParsedChunk.class);

  /** Few enough that a chunk stays in the first-level cache between parse and fold. */
  static final int RECORDS = 128;

  /** A sketch record may take a megabyte, and a chunk holds it both as bytes and as a sketch. */
  static final int SKETCH_RECORDS = 8;

  /** A rejected record, which came before the update at an index. */
  public record Unreadable(RejectedRecord record, Placement placement, int before) {}

  /** What a sketch record brought; the origin is null in a file. */
  public record Received(SketchEvent event, @Nullable ConsumerRecord<byte[], byte[]> origin) {}

  final List<Received> sketchEvents = new ArrayList<>();
  final UpdateBatch updates = new UpdateBatch();
  List<ConsumerRecord<byte[], byte[]>> origins = new ArrayList<>();
  final List<Unreadable> unreadable = new ArrayList<>();
  final List<String> notes = new ArrayList<>();
  private final List<Finding> findings = new ArrayList<>();
  private final BitSet dropped = new BitSet();
  private final @Nullable TopicReadState topicState;
  @Nullable PartitionReadState partitionState;
  @Nullable String stampedIn;
  long firstOffset;
  long lastOffset;
  int records;
  int tombstones;
  boolean appendTime;
  private int source;

  ParsedChunk(@Nullable TopicReadState topicState) {
    this.topicState = topicState;
  }

  /** Returns the live state of all the partitions of this chunk's reader; null for files. */
  public @Nullable TopicReadState topicState() {
    return topicState;
  }

  /** Returns the partition that the records came from; null for files and empty chunks. */
  public @Nullable PartitionReadState partitionState() {
    return partitionState;
  }

  /** Returns the offset of the first record, if the chunk has a partition. */
  public long firstOffset() {
    return firstOffset;
  }

  /** Returns the offset of the last record, if the chunk has a partition. */
  public long lastOffset() {
    return lastOffset;
  }

  public UpdateBatch updates() {
    return updates;
  }

  /** Returns the record behind an update. It is kept only for topics, and only with windows. */
  public ConsumerRecord<byte[], byte[]> origin(int update) {
    return origins.get(update);
  }

  /** Returns the id of the topic's cluster if its records are read by their stamps, else null. */
  public @Nullable String stampedIn() {
    return stampedIn;
  }

  public List<Received> sketchEvents() {
    return sketchEvents;
  }

  public List<Unreadable> unreadable() {
    return unreadable;
  }

  /** Returns what these records show to be wrong with a change stream. */
  public List<Finding> findings() {
    return findings;
  }

  /** Returns lines for the user about the file that ends with this chunk. */
  public List<String> notes() {
    return notes;
  }

  void reject(RejectedRecord record, Placement placement) {
    unreadable.add(new Unreadable(record, placement, updates.size()));
  }

  void note(ChangeHistory changes) {
    List<Finding> found = changes.takeFindings();
    if (!found.isEmpty()) {
      findings.addAll(found);
    }
  }

  /** Returns whether an update's event time is a timestamp that the broker set. */
  public boolean hasAppendTime() {
    return appendTime;
  }

  /** Returns the index under which the updates are counted. */
  public int source() {
    return source;
  }

  public void setSource(int index) {
    source = index;
  }

  public int records() {
    return records;
  }

  /** Returns how many of the records were tombstones that count for nothing. */
  public int tombstones() {
    return tombstones;
  }

  /** Keeps an update out of the fold. */
  public void drop(int update) {
    dropped.set(update);
  }

  /** Returns whether an update is kept out of the fold. */
  public boolean isDropped(int update) {
    return dropped.get(update);
  }

  boolean hasFoldedUpdates() {
    return updates.size() > dropped.cardinality() || !sketchEvents.isEmpty();
  }

  void clear() {
    updates.clear();
    sketchEvents.clear();
    if (!origins.isEmpty()) {
      // As with the reader's list of records, a new one is cheaper to fill.
      origins = new ArrayList<>(RECORDS);
    }
    unreadable.clear();
    findings.clear();
    notes.clear();
    appendTime = false;
    dropped.clear();
    partitionState = null;
    records = 0;
    tombstones = 0;
  }
}
