package dev.ellzero.flink.internal.fold;

import dev.ellzero.avro.RejectionCause;
import dev.ellzero.flink.Updates;
import dev.ellzero.flink.internal.caveat.Cause;
import dev.ellzero.flink.internal.caveat.Notice;
import dev.ellzero.flink.internal.caveat.Span;
import dev.ellzero.flink.internal.source.reader.ParsedChunk;
import dev.ellzero.formats.internal.time.Windows;
import dev.ellzero.formats.internal.update.KeyText;
import dev.ellzero.formats.internal.update.UpdateBatch;
import dev.ellzero.sketch.FixedPoint;
import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.SketchSpec;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Folds updates. Those from a user's mapper are checked here, and rejected if bad or late. */
final class UpdateCollector implements Updates {
  private final SketchSpec spec;
  private final @Nullable Windows windows;
  private final int source;
  private final int sign;
  private final PreFoldBuffer partials;
  private final NoticeBuffer notices;
  private final BiConsumer<RejectionCause, String> refuse;
  private final Id scratch = new Id();
  private @Nullable String key;
  private boolean keyIsChecked;
  private long time;
  private long watermark = Long.MIN_VALUE;
  private long folded;

  /** Whether an update without a usable time may have come last, also before a restore. */
  private boolean spanIsOpen = true;

  UpdateCollector(
      SketchSpec spec,
      @Nullable Windows windows,
      PreFoldOperator.Input<?> input,
      PreFoldBuffer partials,
      NoticeBuffer notices,
      BiConsumer<RejectionCause, String> refuse) {
    this.spec = spec;
    this.windows = windows;
    this.source = input.index();
    this.sign = input.sign();
    this.partials = partials;
    this.notices = notices;
    this.refuse = refuse;
  }

  long folded() {
    return folded;
  }

  long watermark() {
    return watermark;
  }

  void watermark(long value) {
    watermark = value;
  }

  @Override
  public Updates key(@Nullable String value) {
    key = value;
    keyIsChecked = false;
    return this;
  }

  @Override
  public Updates time(long epochMillis) {
    time = epochMillis;
    return this;
  }

  @Override
  public void add(long id, long value) {
    try {
      fold(id(id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void add(long id, BigDecimal value) {
    try {
      fold(id(id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void add(String id, long value) {
    try {
      fold(scratch.parse(spec.idType(), id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void add(String id, BigDecimal value) {
    try {
      fold(scratch.parse(spec.idType(), id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void add(UUID id, long value) {
    try {
      fold(id(id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void add(UUID id, BigDecimal value) {
    try {
      fold(id(id), FixedPoint.units(value, spec.scale()));
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  @Override
  public void addUnits(Id id, long units) {
    try {
      fold(id, units);
    } catch (IllegalArgumentException e) {
      unreadable(e);
    }
  }

  /** Folds a chunk, which the parser has checked and given its sign. */
  void addAll(ParsedChunk chunk) {
    UpdateBatch updates = chunk.updates();
    for (int from = 0, size = updates.size(), to; from < size; from = to + 1) {
      to = from;
      while (to < size && !chunk.isDropped(to) && !isLate(updates.get(to).time)) {
        to++;
      }
      partials.addAll(chunk.source(), updates, from, to);
      folded += to - from;
      if (to < size && !chunk.isDropped(to)) {
        rejectLate(chunk.source(), updates.get(to).key(), updates.get(to).time);
      }
    }
  }

  private Id id(long id) {
    return spec.idType() == IdType.TEXT ? scratch.setText(Long.toString(id)) : scratch.setLong(id);
  }

  private Id id(UUID id) {
    return spec.idType() == IdType.TEXT
        ? scratch.setText(id.toString())
        : scratch.setUuid(id.getMostSignificantBits(), id.getLeastSignificantBits());
  }

  private void fold(Id id, long units) {
    spec.check(id, units);
    checkKeyAndTime();
    if (isLate(time)) {
      rejectLate(source, key, time);
      return;
    }
    if (windows != null && spanIsOpen) {
      spanIsOpen = false;
      notices.add(new Notice.Bound(source, 0, time, false));
    }
    partials.add(source, key, time, id, sign * units);
    folded++;
  }

  private boolean isLate(long eventTime) {
    return windows != null && windows.isLate(eventTime, watermark);
  }

  private void rejectLate(int from, @Nullable String ofKey, long eventTime) {
    partials.reject(from, ofKey, eventTime, true);
    refuse.accept(RejectionCause.LATE, Objects.requireNonNull(windows).lateReason(eventTime));
  }

  private void checkKeyAndTime() {
    if (windows != null) {
      Windows.check(time);
    }
    if (!keyIsChecked) {
      KeyText.check(key);
      keyIsChecked = true;
    }
  }

  private void unreadable(IllegalArgumentException cause) {
    refuse.accept(RejectionCause.UNREADABLE, String.valueOf(cause.getMessage()));
    try {
      checkKeyAndTime();
      partials.reject(source, key, time, false);
    } catch (IllegalArgumentException badKeyOrTime) {
      // The update's time is taken to lie between the watermark and the next update.
      spanIsOpen = true;
      Span span =
          windows == null
              ? Span.ALL
              : new Span(windows.earliestOnTime(watermark), Long.MAX_VALUE, 0);
      notices.add(new Notice.Fault(Cause.unplaced(source), span, 1));
    }
  }
}
