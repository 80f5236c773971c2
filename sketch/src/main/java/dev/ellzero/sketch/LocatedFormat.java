package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.Envelope;
import dev.ellzero.sketch.internal.located.DenseState;
import dev.ellzero.sketch.internal.located.SparseState;
import dev.ellzero.sketch.internal.located.State;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** The bytes of a located sketch, as docs/sketch-format.md describes them. */
final class LocatedFormat {
  private static final int HEADER_BYTES = 21;
  static final int FRAME_BYTES = Envelope.OVERHEAD + HEADER_BYTES;

  private static final byte DENSE = 0;
  private static final byte SPARSE = 1;
  private static final List<IdType> ID_TYPES =
      List.of(IdType.LONG, IdType.UUID, IdType.IP, IdType.TEXT);

  // A spec costs more time and heap than a small sketch, so sketches that are read share specs.
  private static final AtomicReferenceArray<LocatedSpec> RECENT = new AtomicReferenceArray<>(64);

  private LocatedFormat() {}

  static byte[] write(LocatedSpec spec, State state) {
    ByteBuffer out =
        Envelope.start(Envelope.LOCATED, HEADER_BYTES + state.storedBytes())
            .put(state instanceof DenseState ? DENSE : SPARSE)
            .put((byte) ID_TYPES.indexOf(spec.idType()))
            .put((byte) spec.scale())
            .putShort((short) spec.idBytes())
            .putInt(spec.capacity())
            .putInt(spec.top())
            .putLong(spec.seed());
    state.write(out);
    return Envelope.seal(out);
  }

  /** Reads a body. What it allocates is in proportion to the body, whatever the header claims. */
  static LocatedSketch read(ByteBuffer in) {
    if (in.remaining() < HEADER_BYTES) {
      throw Envelope.corrupt("they end inside the header");
    }
    byte form = in.get();
    LocatedSpec spec = readSpec(in);
    return new LocatedSketch(
        spec,
        switch (form) {
          case DENSE -> DenseState.read(spec.geometry(), in);
          case SPARSE -> SparseState.read(spec.geometry(), in, spec.codec()::isValid);
          default -> throw Envelope.corrupt("there is no form " + form);
        });
  }

  private static LocatedSpec readSpec(ByteBuffer in) {
    int typeCode = in.get();
    int scale = in.get();
    int idBytes = in.getShort();
    int capacity = in.getInt();
    int top = in.getInt();
    long seed = in.getLong();
    if (typeCode < 0 || typeCode >= ID_TYPES.size()) {
      throw Envelope.corrupt("there is no id type " + typeCode);
    }
    IdType type = ID_TYPES.get(typeCode);
    if (type != IdType.TEXT && idBytes != 0) {
      throw Envelope.corrupt("only text ids have a width");
    }
    int slot = Math.floorMod(Long.hashCode(seed) + capacity + top + typeCode, RECENT.length());
    LocatedSpec spec = RECENT.get(slot);
    if (spec == null || !spec.is(capacity, type, idBytes, scale, seed, top)) {
      try {
        spec = new LocatedSpec(capacity, type, idBytes, scale, seed, top);
      } catch (IllegalArgumentException e) {
        throw Envelope.corrupt(String.valueOf(e.getMessage()));
      }
      RECENT.set(slot, spec);
    }
    return spec;
  }
}
