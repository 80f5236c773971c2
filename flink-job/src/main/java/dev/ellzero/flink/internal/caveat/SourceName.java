package dev.ellzero.flink.internal.caveat;

import java.io.Serializable;

/**
 * One source as reports name it.
 *
 * @param index its number in state and in notices, which stays the same when the user reorders the
 *     sources.
 */
public record SourceName(int index, String name, int sign, boolean holdsSketches)
    implements Serializable {
  /** Makes the name of a source of updates. */
  public SourceName(int index, String name, int sign) {
    this(index, name, sign, false);
  }
}
