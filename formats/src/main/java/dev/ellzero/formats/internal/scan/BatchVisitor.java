package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.update.UpdateBatch;

/** A visitor that only sums, so it takes readable records in batches and in any order. */
public interface BatchVisitor extends SplitVisitor {
  /** Takes the updates of some records, of which any may have none. */
  void visit(UpdateBatch updates, int records);

  @Override
  default void visit(ScannedRecord record) {
    visit(record.updates(), 1);
  }

  @Override
  default boolean needsCells() {
    return false;
  }
}
