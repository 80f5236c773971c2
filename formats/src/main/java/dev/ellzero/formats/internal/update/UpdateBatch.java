package dev.ellzero.formats.internal.update;

import java.util.Arrays;
import java.util.Objects;

/** A list of updates that reuses its slots, so that filling it does not allocate once warm. */
public final class UpdateBatch {
  private Update[] slots = {new Update(), new Update()};
  private int size;
  private boolean keepsCells;

  /** Returns a batch whose updates have their compared cells, which can take much memory. */
  public static UpdateBatch keepingCells() {
    UpdateBatch batch = new UpdateBatch();
    batch.keepsCells = true;
    return batch;
  }

  public boolean keepsCells() {
    return keepsCells;
  }

  /** Adds a slot and returns it. It still holds what it held before, so set every field. */
  public Update append() {
    if (size == slots.length) {
      slots = Arrays.copyOf(slots, 2 * size);
      for (int i = size; i < slots.length; i++) {
        slots[i] = new Update();
      }
    }
    return slots[size++];
  }

  public int size() {
    return size;
  }

  public Update get(int index) {
    return slots[Objects.checkIndex(index, size)];
  }

  /** Drops all but the first updates. */
  public void truncate(int newSize) {
    size = Objects.checkIndex(newSize, size + 1);
  }

  public void clear() {
    size = 0;
  }
}
