package dev.ellzero.sketch.internal.sender;

import dev.ellzero.sketch.internal.SeedlessBytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Makes and numbers the records of one sender, in Avro's single-object encoding. The caller must
 * deliver every record that it gets, in order. A call that throws uses no sequence number. Not
 * thread-safe.
 */
public final class SketchRecordEncoder {
  /** A limit that leaves room for a key and headers under Kafka's default of 1 MiB a batch. */
  public static final int DEFAULT_MAX_BYTES = 900_000;

  /** The CRC-64-AVRO of SketchRecord.avsc. */
  private static final long FINGERPRINT = 0xBCCA6CA5FA40DA9CL;

  /** The most by which the sequence, part, parts and length can outgrow those of an empty part. */
  private static final int GROWTH_BYTES = 9 + 3 * 4;

  private static final int PART_BRANCH = 0;
  private static final int STATUS_BRANCH = 1;

  private final Sender sender;
  private final Map<String, String> settings;
  private final int maxBytes;
  private @Nullable String cluster;
  private long sequence;
  private long madeAt = Long.MIN_VALUE;

  /** Starts at sequence number 0. No record will be longer than {@code maxBytes}. */
  public SketchRecordEncoder(Sender sender, int maxBytes) {
    this.sender = sender;
    this.settings = new TreeMap<>(sender.settings());
    this.maxBytes = maxBytes;
  }

  /** Sets the id of the audited cluster, for the records from now on. */
  public void cluster(@Nullable String id) {
    cluster = id;
  }

  /**
   * Returns the records of a located sketch, without its seed. The sketch is left as it was.
   *
   * @param now in epoch milliseconds; a time before that of the last record counts as that
   * @throws IllegalArgumentException if the key, settings and lists alone exceed the limit
   */
  public List<byte[]> sketch(SketchBody body, long now) {
    madeAt = Math.max(madeAt, now);
    byte[] bytes = SeedlessBytes.strip(body.sketch().toCompactBytes());
    int lastRoom = room(part(body, 1, 1, bytes, 0, 0).length + GROWTH_BYTES);
    int room = room(part(body, 1, 2, bytes, 0, 0).length + GROWTH_BYTES);
    int parts = 1 + (int) ((Math.max(0, bytes.length - lastRoom) + room - 1L) / room);
    List<byte[]> records = new ArrayList<>(parts);
    int from = 0;
    for (int part = 1; part <= parts; part++) {
      int to = from + Math.min(room, bytes.length - from);
      records.add(part(body, part, parts, bytes, from, to));
      sequence++;
      from = to;
    }
    return records;
  }

  /**
   * Returns the record of a status.
   *
   * @param now as for {@link #sketch}
   * @throws IllegalArgumentException if it would exceed the limit
   */
  public byte[] status(StatusBody body, long now) {
    madeAt = Math.max(madeAt, now);
    AvroOutput out = start(STATUS_BRANCH).number(body.completeBefore()).bool(body.closed());
    out.block(body.pending(), pending -> out.string(pending.key()).number(pending.windowStart()));
    out.block(
        body.positions(),
        at -> out.string(at.topic()).number(at.partition()).number(at.first()).number(at.last()));
    out.block(
        body.faults(), fault -> write(out.number(fault.from()).number(fault.to()), fault.caveat()));
    byte[] record = out.toBytes();
    if (record.length > maxBytes) {
      throw tooLong(record.length);
    }
    sequence++;
    return record;
  }

  private int room(int used) {
    if (used >= maxBytes) {
      throw tooLong(used + 1);
    }
    return maxBytes - used;
  }

  private IllegalArgumentException tooLong(int needed) {
    return new IllegalArgumentException(
        "a sketch record needs " + needed + " bytes, but the limit is " + maxBytes);
  }

  private byte[] part(SketchBody body, int part, int parts, byte[] bytes, int from, int to) {
    AvroOutput out = start(PART_BRANCH);
    out.nullableString(body.key()).nullableNumber(body.windowStart());
    out.number(body.updates()).string(body.sum().toPlainString());
    out.number(part).number(parts).bytes(bytes, from, to);
    boolean isLast = part == parts;
    out.block(
        isLast ? body.acknowledged() : List.<SketchBody.Acknowledged>of(),
        offsets -> out.number(offsets.partition()).number(offsets.first()).number(offsets.last()));
    out.block(
        isLast ? body.producers() : List.<SketchBody.Producer>of(),
        producer -> out.number(producer.instance()).string(producer.name()));
    out.bool(body.mirrored());
    out.block(isLast ? body.caveats() : List.<Caveat>of(), caveat -> write(out, caveat));
    return out.toBytes();
  }

  private AvroOutput start(int branch) {
    AvroOutput out = new AvroOutput(FINGERPRINT);
    out.string(sender.name()).number(sender.instance()).number(sequence).string(sender.role());
    out.nullableString(sender.group()).nullableString(cluster);
    out.block(settings.entrySet(), entry -> out.string(entry.getKey()).string(entry.getValue()));
    return out.number(sender.startedAt()).number(madeAt).number(branch);
  }

  private static void write(AvroOutput out, Caveat caveat) {
    out.string(caveat.kind()).number(caveat.count()).string(caveat.message());
  }
}
