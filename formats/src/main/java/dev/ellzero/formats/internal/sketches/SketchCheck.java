package dev.ellzero.formats.internal.sketches;

import dev.ellzero.avro.SketchPart;
import dev.ellzero.avro.SketchRecord;
import dev.ellzero.formats.internal.options.Values;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.BadRecordException;
import dev.ellzero.formats.internal.update.KeyText;
import dev.ellzero.formats.internal.update.Update;
import dev.ellzero.formats.internal.value.MessageText;
import dev.ellzero.sketch.Sketch;
import dev.ellzero.sketch.SketchSpec;
import dev.ellzero.sketch.internal.SeedlessBytes;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a job requires of the sketch records of one source.
 *
 * @param group the only consumer group to take, or null for any
 */
public record SketchCheck(SketchSpec spec, @Nullable Windows windows, @Nullable String group) {

  boolean selects(SketchRecord record) {
    return group == null || group.equals(record.getGroup());
  }

  /** Refuses a record whose counters would mean something else than the job's. */
  void checkSettings(SketchRecord record) throws BadRecordException {
    Map<String, String> theirs = record.getSettings();
    for (Map.Entry<String, String> ours : spec.parameters().entrySet()) {
      String name = ours.getKey();
      if (!ours.getValue().equals(theirs.get(name))) {
        throw differs(
            record,
            name.equals("seed")
                ? "another seed"
                : name + " " + theirs.get(name) + ", and the job has " + ours.getValue());
      }
    }
    if (windows != null && !fitsPanes(windows, theirs)) {
      throw differs(
          record,
          "window "
              + theirs.getOrDefault("window", "none")
              + ", and the job has "
              + Values.spelling(Duration.ofMillis(windows.size())));
    }
  }

  private static boolean fitsPanes(Windows job, Map<String, String> theirs) {
    try {
      Duration size = Values.duration(theirs.getOrDefault("window", ""));
      Duration slide = theirs.containsKey("slide") ? Values.duration(theirs.get("slide")) : size;
      return job.pane() % new Windows(size, slide, false, Duration.ZERO, Duration.ZERO).pane() == 0;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static BadRecordException differs(SketchRecord record, String setting) {
    return new BadRecordException(
        "the sender " + MessageText.quote(record.getSender()) + " has " + setting);
  }

  /** Reads the joined bytes of a sketch whose last part this is. */
  SketchEvent.Whole whole(SketchRecord record, SketchPart part, byte[] bytes)
      throws BadRecordException {
    try {
      KeyText.check(part.getKey());
      if (windows != null) {
        Instant start = part.getWindowStart();
        Windows.check(start == null ? Update.NO_TIME : start.toEpochMilli());
      }
      if (part.getUpdates() < 0 || !part.getSum().matches("-?\\d{1,38}(\\.\\d{1,38})?")) {
        throw new IllegalArgumentException("its count or sum is not valid");
      }
      BigInteger units =
          new BigDecimal(part.getSum()).movePointRight(spec.scale()).toBigIntegerExact();
      Sketch sketch = spec.read(SeedlessBytes.restore(bytes, spec.newSketch().toCompactBytes()));
      return new SketchEvent.Whole(record, part, sketch, units);
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw new BadRecordException(
          "a sketch of " + MessageText.quote(record.getSender()) + ": " + e.getMessage());
    }
  }
}
