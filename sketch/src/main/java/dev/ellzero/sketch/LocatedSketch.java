package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.located.DenseState;
import dev.ellzero.sketch.internal.located.State;
import dev.ellzero.sketch.internal.located.UpdateBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A sketch whose cells name their own ids, so that decoding costs the same for any id space.
 *
 * <p>It starts as a small exact table and turns into counters when those are cheaper. Only {@link
 * #heapBytes} and {@link #toCompactBytes} show which form it is in.
 */
public final class LocatedSketch implements Sketch {
  private static final int OBJECT_BYTES = 96;

  private final LocatedSpec spec;
  private final long[] words;
  private State state;
  // The dense state's buffer, cached. It stays valid, since a dense state is never replaced.
  private @Nullable UpdateBuffer buffer;

  LocatedSketch(LocatedSpec spec, State state) {
    this.spec = spec;
    this.state = state;
    words = new long[spec.geometry().words()];
  }

  @Override
  public LocatedSpec spec() {
    return spec;
  }

  @Override
  @SuppressWarnings("deprecation") // It is the released interface's abstract method.
  public void add(Id id, long units) {
    if (buffer == null
        || id.type() != IdType.LONG
        || !buffer.offer(IdCodec.word(id.low()), units)) {
      checkAndAdd(id, units);
    }
  }

  private void checkAndAdd(Id id, long units) {
    spec.check(id, units);
    if (buffer != null) {
      spec.codec().encode(id, buffer.rows(), buffer.nextId());
      buffer.complete(units);
      return;
    }

    spec.codec().encode(id, words, 0);
    State next = state.add(words, 0, units);
    if (next != state) {
      state = next;
    }
    if (next instanceof DenseState dense) {
      buffer = dense.buffer();
    }
  }

  @Override
  public void merge(Sketch other) {
    state = state.combine(stateOf(other), false);
  }

  @Override
  public void subtract(Sketch other) {
    state = state.combine(stateOf(other), true);
  }

  @Override
  public LocatedSketch copy() {
    return new LocatedSketch(spec, state.copy());
  }

  @Override
  public Decoded decode() {
    return LocatedReport.of(spec, state.recover());
  }

  @Override
  public long heapBytes() {
    return OBJECT_BYTES + (long) Long.BYTES * words.length + state.heapBytes();
  }

  @Override
  public byte[] toBytes() {
    return LocatedFormat.write(spec, state.dense());
  }

  @Override
  public byte[] toCompactBytes() {
    return LocatedFormat.write(spec, state);
  }

  @Override
  public String toString() {
    return "LocatedSketch" + spec.parameters();
  }

  private State stateOf(Sketch other) {
    if (other instanceof LocatedSketch located && spec.equals(located.spec)) {
      return located.state;
    }
    throw Parameters.mismatch(spec, other.spec());
  }
}
