package dev.ellzero.formats.internal.sketches;

import dev.ellzero.avro.SenderStatus;
import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.formats.internal.update.BadRecordException;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows the senders of one file or partition by their sequence numbers. It drops records that
 * come again, notices those that are missing, and joins the parts of sketches.
 */
public final class SketchAssembler {
  /**
   * A sender is forgotten when it has been silent this long. If it then goes on, that looks like a
   * gap, which errs on the safe side.
   */
  private static final long MEMORY_MILLIS = Duration.ofDays(1).toMillis();

  /**
   * How far one sender has come.
   *
   * @param completeBefore from a producer's last status
   * @param parts those so far of a sketch
   */
  private record Progress(long next, long madeAt, long completeBefore, List<byte[]> parts) {
    static final Progress NONE = new Progress(0, 0, Long.MIN_VALUE, List.of());
  }

  /** The sender that was heard last comes last. */
  private final Map<Long, Progress> senders = new LinkedHashMap<>();

  /** Takes the next record, and hands on what it shows or completes. */
  public void add(byte @Nullable [] bytes, SketchCheck check, Consumer<SketchEvent> out)
      throws BadRecordException {
    SketchRecord record = SketchRecords.decode(bytes);
    Progress before = senders.getOrDefault(record.getInstance(), Progress.NONE);
    if (!check.selects(record) || record.getSequence() < before.next()) {
      return;
    }
    check.checkSettings(record);
    List<byte[]> parts = before.parts();
    if (record.getSequence() > before.next()) {
      long missing = record.getSequence() - before.next();
      out.accept(new SketchEvent.Gap(record, missing, before.completeBefore()));
      parts = List.of();
    }
    if (record.getBody() instanceof SenderStatus status) {
      boolean isFinal = record.getRole().equals(SketchRecords.PRODUCER);
      remember(record, isFinal ? status.getCompleteBefore() : Long.MIN_VALUE, List.of());
      out.accept(new SketchEvent.Status(record, status));
      return;
    }
    SketchPart part = (SketchPart) record.getBody();
    // After a gap the first parts may be missing. The gap stands for the whole of that sketch.
    List<byte[]> joined = new ArrayList<>(part.getPart() == 1 ? List.of() : parts);
    if (part.getPart() == joined.size() + 1) {
      byte[] piece = new byte[part.getBytes().remaining()];
      part.getBytes().duplicate().get(piece);
      joined.add(piece);
    }
    boolean isWhole = !joined.isEmpty() && joined.size() == part.getParts();
    remember(record, before.completeBefore(), isWhole ? List.of() : joined);
    if (isWhole) {
      out.accept(check.whole(record, part, join(joined)));
    }
  }

  private void remember(SketchRecord record, long completeBefore, List<byte[]> parts) {
    long madeAt = Math.min(record.getMadeAt().toEpochMilli(), System.currentTimeMillis());
    senders.remove(record.getInstance());
    senders.put(
        record.getInstance(),
        new Progress(record.getSequence() + 1, madeAt, completeBefore, parts));
    Iterator<Progress> oldest = senders.values().iterator();
    while (oldest.next().madeAt() < madeAt - MEMORY_MILLIS) {
      oldest.remove();
    }
  }

  private static byte[] join(List<byte[]> parts) {
    if (parts.size() == 1) {
      return parts.get(0);
    }
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    parts.forEach(all::writeBytes);
    return all.toByteArray();
  }

  /** Returns an independent copy. */
  public SketchAssembler copy() {
    SketchAssembler copy = new SketchAssembler();
    copy.senders.putAll(senders);
    return copy;
  }

  /** Writes the number of senders, then each one's instance and progress. */
  public void write(DataOutput out) throws IOException {
    out.writeInt(senders.size());
    for (Map.Entry<Long, Progress> sender : senders.entrySet()) {
      Progress progress = sender.getValue();
      out.writeLong(sender.getKey());
      out.writeLong(progress.next());
      out.writeLong(progress.madeAt());
      out.writeLong(progress.completeBefore());
      out.writeInt(progress.parts().size());
      for (byte[] part : progress.parts()) {
        out.writeInt(part.length);
        out.write(part);
      }
    }
  }

  /** Reads what {@link #write} wrote. */
  public static SketchAssembler read(DataInput in) throws IOException {
    SketchAssembler assembler = new SketchAssembler();
    for (int senders = in.readInt(); senders > 0; senders--) {
      long instance = in.readLong();
      Progress progress =
          new Progress(in.readLong(), in.readLong(), in.readLong(), new ArrayList<>());
      for (int parts = in.readInt(); parts > 0; parts--) {
        byte[] part = new byte[in.readInt()];
        in.readFully(part);
        progress.parts().add(part);
      }
      assembler.senders.put(instance, progress);
    }
    return assembler;
  }
}
