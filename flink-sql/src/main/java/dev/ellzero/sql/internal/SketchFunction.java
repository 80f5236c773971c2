package dev.ellzero.sql.internal;

import dev.ellzero.sketch.Id;
import dev.ellzero.sketch.IdType;
import dev.ellzero.sketch.LocatedSpec;
import java.util.HashMap;
import java.util.Map;
import org.apache.flink.table.types.inference.InputTypeStrategy;
import org.jspecify.annotations.Nullable;

/**
 * {@code ELLZERO_SKETCH(id, value [, capacity [, top]])}: the sketch of a group's rows. The
 * arguments come in Flink's internal classes, of the types that {@link SketchArguments} allows.
 */
public final class SketchFunction extends SketchAggregate {
  static final String NAME = "ELLZERO_SKETCH";
  private static final long serialVersionUID = 1L;
  private static final Integer DEFAULT_CAPACITY = 1000;
  private static final Integer NO_TOP = 0;
  private static final int MAX_CACHED_SPECS = 1024;

  private final long seed;
  private final int idBytes;
  // Flink lets all calls in an operator share one instance, so it serves several specs in turn.
  private transient @Nullable Map<Shape, LocatedSpec> specs;
  private transient @Nullable LocatedSpec latest;
  private transient @Nullable Id holder;

  /** The part of a spec that a call's arguments decide. */
  private record Shape(IdType idType, int scale, int capacity, int top) {
    boolean fits(LocatedSpec spec) {
      return spec.idType() == idType
          && spec.scale() == scale
          && spec.capacity() == capacity
          && spec.top() == top;
    }
  }

  SketchFunction(long seed, int idBytes) {
    super(NAME);
    this.seed = seed;
    this.idBytes = idBytes;
  }

  @Override
  InputTypeStrategy arguments() {
    return new SketchArguments();
  }

  /** Adds a row at the default capacity. */
  public void accumulate(SketchAccumulator sum, @Nullable Object id, @Nullable Object value) {
    update(sum, id, value, DEFAULT_CAPACITY, NO_TOP, false);
  }

  /** Adds a row to a sketch without heavy entries. */
  public void accumulate(
      SketchAccumulator sum,
      @Nullable Object id,
      @Nullable Object value,
      @Nullable Number capacity) {
    update(sum, id, value, capacity, NO_TOP, false);
  }

  /** Adds a row. */
  public void accumulate(
      SketchAccumulator sum,
      @Nullable Object id,
      @Nullable Object value,
      @Nullable Number capacity,
      @Nullable Number top) {
    update(sum, id, value, capacity, top, false);
  }

  /** Retracts a row at the default capacity. */
  public void retract(SketchAccumulator sum, @Nullable Object id, @Nullable Object value) {
    update(sum, id, value, DEFAULT_CAPACITY, NO_TOP, true);
  }

  /** Retracts a row from a sketch without heavy entries. */
  public void retract(
      SketchAccumulator sum,
      @Nullable Object id,
      @Nullable Object value,
      @Nullable Number capacity) {
    update(sum, id, value, capacity, NO_TOP, true);
  }

  /** Retracts a row. */
  public void retract(
      SketchAccumulator sum,
      @Nullable Object id,
      @Nullable Object value,
      @Nullable Number capacity,
      @Nullable Number top) {
    update(sum, id, value, capacity, top, true);
  }

  private void update(
      SketchAccumulator sum,
      @Nullable Object id,
      @Nullable Object value,
      @Nullable Number capacity,
      @Nullable Number top,
      boolean retract) {
    if (id == null || value == null) {
      return;
    }
    if (holder == null) {
      holder = new Id();
    }
    try {
      SqlValues.readId(id, holder);
      int scale = Math.max(sum.scale(), SqlValues.scale(value));
      long units = SqlValues.units(value, scale, holder);
      Shape shape = new Shape(holder.type(), scale, size("capacity", capacity), size("top", top));
      if (latest == null || !shape.fits(latest)) {
        latest = spec(shape);
      }
      sum.update(latest, holder, units, retract);
    } catch (IllegalArgumentException e) {
      throw Failures.in(NAME, e);
    }
  }

  private LocatedSpec spec(Shape shape) {
    if (specs == null || specs.size() > MAX_CACHED_SPECS) {
      specs = new HashMap<>();
    }
    // The counters of heavy entries have no checksum, and at 18 decimals a sum of 19 would wrap.
    if (shape.top() > 0 && shape.scale() > SqlValues.MAX_DECLARED_SCALE) {
      throw new IllegalArgumentException(
          "with top, values may have at most "
              + SqlValues.MAX_DECLARED_SCALE
              + " decimals, but one has "
              + shape.scale()
              + "; CAST them to fewer");
    }
    LocatedSpec spec = specs.get(shape);
    if (spec == null) {
      spec =
          LocatedSpec.builder(shape.capacity())
              .idType(shape.idType())
              .idBytes(idBytes)
              .scale(shape.scale())
              .top(shape.top())
              .seed(seed)
              .build();
      specs.put(shape, spec);
    }
    return spec;
  }

  private static int size(String name, @Nullable Number size) {
    if (size == null || size.longValue() != size.intValue()) {
      throw new IllegalArgumentException(name + " must be an INT, not " + size);
    }
    return size.intValue();
  }
}
