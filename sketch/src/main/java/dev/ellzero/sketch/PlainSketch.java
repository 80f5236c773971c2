package dev.ellzero.sketch;

import dev.ellzero.sketch.internal.plain.Cells;
import dev.ellzero.sketch.internal.plain.Checksum;

/**
 * A sketch in the plain layout. A decode is EXACT only when its entries cancel both the rows and an
 * independent checksum. The paper's decoders take wrong steps and undo them later, so a decode that
 * does not finish lists no entries.
 */
public final class PlainSketch implements Sketch {
  private static final int OBJECT_BYTES = 176;

  private final PlainSpec spec;
  private final Cells cells;
  private final Checksum checksum = new Checksum();

  PlainSketch(PlainSpec spec) {
    this.spec = spec;
    cells = new Cells(spec.measurements().counters());
  }

  @Override
  public PlainSpec spec() {
    return spec;
  }

  @Override
  @SuppressWarnings("deprecation") // It is the released interface's abstract method.
  public void add(Id id, long units) {
    spec.check(id, units);
    fold((int) id.asLong(), units);
  }

  @Override
  public void merge(Sketch other) {
    combine(other, 1);
  }

  @Override
  public void subtract(Sketch other) {
    combine(other, -1);
  }

  @Override
  public PlainSketch copy() {
    PlainSketch copy = new PlainSketch(spec);
    copy.merge(this);
    return copy;
  }

  @Override
  public Decoded decode() {
    return new PlainDecoding(this).run();
  }

  @Override
  public long heapBytes() {
    return OBJECT_BYTES + cells.heapBytes();
  }

  @Override
  public byte[] toBytes() {
    return PlainFormat.write(this, true);
  }

  /**
   * Returns bytes that name a given matrix only by its digest; {@link PlainSpec#read} reads them.
   */
  @Override
  public byte[] toCompactBytes() {
    return PlainFormat.write(this, false);
  }

  void fold(int id, long units) {
    spec.measurements().add(id, units, cells, checksum);
  }

  Cells cells() {
    return cells;
  }

  Checksum checksum() {
    return checksum;
  }

  private void combine(Sketch other, long sign) {
    if (!(other instanceof PlainSketch plain) || !spec.equals(plain.spec)) {
      throw Parameters.mismatch(spec, other.spec());
    }
    cells.add(plain.cells, sign);
    checksum.add(plain.checksum, sign);
  }
}
