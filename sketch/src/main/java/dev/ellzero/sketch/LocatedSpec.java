package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.located.CellSizing;
import dev.ellzero.sketch.internal.located.Geometry;
import dev.ellzero.sketch.internal.located.HashKeys;
import dev.ellzero.sketch.internal.located.SparseState;
import java.io.Serial;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of a {@link LocatedSketch}.
 *
 * <pre>{@code
 * Sketch sketch = LocatedSpec.builder(1000).idType(IdType.LONG).build().newSketch();
 * }</pre>
 *
 * <p>A full sketch takes 8 KB, plus 1.3 to 1.4 cells an id from a capacity of 1,000 up, plus the
 * heavy block. A cell is 24 bytes for longs, 32 for UUIDs and addresses, and 64 for default text.
 */
public final class LocatedSpec implements SketchSpec {
  /**
   * The largest capacity. Above it, collisions of the 64-bit id hash would fail too many decodes.
   */
  public static final int MAX_CAPACITY = 30_000_000;

  /** The width of text ids unless another is set: the most that fits in a cell of 64 bytes. */
  public static final int DEFAULT_ID_BYTES = 45;

  /** The number of decimals unless another is set. */
  public static final int DEFAULT_SCALE = 4;

  @Serial private static final long serialVersionUID = 1;
  private static final int MIN_ID_BYTES = 8;
  private static final int MAX_ID_BYTES = 4096;
  private static final int MAX_TOP = 10_000;
  // The bytes of a sketch have to fit in one array.
  private static final long MAX_BYTES = 2_000_000_000;

  private final int capacity;
  private final IdType idType;
  private final int idBytes;
  private final int scale;
  private final long seed;
  private final int top;
  private final transient IdCodec codec;
  private final transient Geometry geometry;

  LocatedSpec(int capacity, IdType idType, int idBytes, int scale, long seed, int top) {
    checkRange("capacity", capacity, 1, MAX_CAPACITY);
    checkRange("top", top, 0, MAX_TOP);
    FixedPoint.checkScale(scale);
    if (idType == IdType.TEXT) {
      checkRange("id-bytes", idBytes, MIN_ID_BYTES, MAX_ID_BYTES);
    }
    this.capacity = capacity;
    this.idType = idType;
    this.idBytes = idType == IdType.TEXT ? idBytes : 0;
    this.scale = scale;
    this.seed = seed;
    this.top = top;
    codec = new IdCodec(idType, this.idBytes, seed);
    geometry = new Geometry(codec.bits(), capacity, top, seed);
    if (maxBytes() > MAX_BYTES) {
      throw new IllegalArgumentException(
          "a sketch would take "
              + maxBytes() / 1_000_000
              + " MB, but the limit is 2000 MB; lower capacity, top or id-bytes, or split the ids"
              + " over several keys");
    }
  }

  /** Starts a spec for sketches that recover up to {@code capacity} non-zero ids. */
  public static Builder builder(int capacity) {
    return new Builder(capacity);
  }

  /**
   * Returns a spec that reports the same ids and values as this one, with another capacity and no
   * {@link #top}.
   *
   * @throws IllegalArgumentException if the capacity is out of range
   */
  public LocatedSpec withCapacity(int capacity) {
    return new LocatedSpec(capacity, idType, idBytes, scale, seed, 0);
  }

  @Override
  public LocatedSketch newSketch() {
    return new LocatedSketch(this, new SparseState(geometry));
  }

  @Override
  public IdType idType() {
    return idType;
  }

  /** Returns how many bytes of a text id are kept, or 0 for the other types. */
  public int idBytes() {
    return idBytes;
  }

  @Override
  public int scale() {
    return scale;
  }

  @Override
  public int capacity() {
    return capacity;
  }

  /** Returns how many heavy entries are reported past the capacity, or 0. */
  public int top() {
    return top;
  }

  /** Returns the number of cells. */
  public int cells() {
    return geometry.cells();
  }

  @Override
  public long maxBytes() {
    return LocatedFormat.FRAME_BYTES + geometry.denseBytes();
  }

  /** Returns the part of {@link #maxBytes} that is there for {@link #top}. */
  public long heavyBytes() {
    return geometry.heavyBytes();
  }

  /**
   * Returns the probability that a sketch with this many non-zero ids gives no EXACT result. It is
   * under 1 in 10,000 up to the capacity.
   */
  public double failureProbability(long nonZeroIds) {
    return CellSizing.failureProbability(cells() / CellSizing.BLOCKS, nonZeroIds);
  }

  /** Returns a key for a hash that a caller puts into ids. It derives from the seed, one way. */
  public long idHashKey() {
    return HashKeys.derive(seed, "id hash key");
  }

  /** Returns an id as {@link Entry#id} gives it, which is how to look for a truncated one. */
  public String reportedId(Id id) {
    id.require(idType);
    long[] words = new long[geometry.words()];
    codec.encode(id, words, 0);
    return codec.print(words);
  }

  @Override
  public void check(Id id, long units) {
    id.require(idType);
    FixedPoint.checkUnits(units, scale);
  }

  @Override
  public Map<String, String> parameters() {
    Map<String, String> parameters = new LinkedHashMap<>();
    parameters.put("layout", "located");
    parameters.put("capacity", Integer.toString(capacity));
    parameters.put("id-type", Id.name(idType));
    if (idType == IdType.TEXT) {
      parameters.put("id-bytes", Integer.toString(idBytes));
    }
    parameters.put("scale", Integer.toString(scale));
    parameters.put("top", Integer.toString(top));
    parameters.put("seed", Parameters.seedDigest(seed));
    return Collections.unmodifiableMap(parameters);
  }

  @Override
  public boolean equals(@Nullable Object object) {
    return object instanceof LocatedSpec other
        && other.is(capacity, idType, idBytes, scale, seed, top);
  }

  @Override
  public int hashCode() {
    return Objects.hash(capacity, idType.name(), idBytes, scale, top);
  }

  @Override
  public String toString() {
    return "LocatedSpec" + parameters();
  }

  boolean is(int capacity, IdType idType, int idBytes, int scale, long seed, int top) {
    return this.capacity == capacity
        && this.idType == idType
        && this.idBytes == idBytes
        && this.scale == scale
        && this.seed == seed
        && this.top == top;
  }

  long seed() {
    return seed;
  }

  IdCodec codec() {
    return codec;
  }

  Geometry geometry() {
    return geometry;
  }

  @Serial
  private Object readResolve() {
    return new LocatedSpec(capacity, idType, idBytes, scale, seed, top);
  }

  private static void checkRange(String name, int value, int min, int max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException(
          name + " must be from " + min + " to " + max + ", not " + value);
    }
  }

  /** Collects the parameters of a {@link LocatedSpec}. */
  public static final class Builder {
    private final int capacity;
    private IdType idType = IdType.TEXT;
    private int idBytes = DEFAULT_ID_BYTES;
    private int scale = DEFAULT_SCALE;
    private long seed;
    private int top;

    private Builder(int capacity) {
      this.capacity = capacity;
    }

    /** Sets the type of the ids. The default is text. */
    public Builder idType(IdType idType) {
      this.idType = Objects.requireNonNull(idType, "idType");
      return this;
    }

    /** Sets how many bytes of a text id are kept, from 8 to 4096. Other id types ignore it. */
    public Builder idBytes(int idBytes) {
      this.idBytes = idBytes;
      return this;
    }

    /** Sets the number of decimals in a value, from 0 to 18. The default is 4. */
    public Builder scale(int scale) {
      this.scale = scale;
      return this;
    }

    /** Sets the seed of the hashes. The default is 0. A sketch's bytes contain it. */
    public Builder seed(long seed) {
      this.seed = seed;
      return this;
    }

    /** Asks for this many of the heaviest entries when there are more ids than the capacity. */
    public Builder top(int top) {
      this.top = top;
      return this;
    }

    /**
     * Returns the spec.
     *
     * @throws IllegalArgumentException naming a parameter that is out of range
     */
    public LocatedSpec build() {
      return new LocatedSpec(capacity, idType, idBytes, scale, seed, top);
    }
  }
}
