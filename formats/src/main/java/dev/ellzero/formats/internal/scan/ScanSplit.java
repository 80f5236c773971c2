package dev.ellzero.formats.internal.scan;

import dev.ellzero.formats.internal.source.SourceSpec;
import dev.ellzero.formats.internal.time.PartitionClock;
import java.util.Properties;

/** What one thread of a {@link Scan} reads from start to end. */
public sealed interface ScanSplit {
  SourceSpec source();

  /** One whole file of a source. */
  record OfFile(SourceSpec source, String path) implements ScanSplit {}

  /**
   * The offsets of a partition from {@code from} up to {@code to}, which is not read.
   *
   * @param consumer the settings of a consumer of committed records that is in no group
   * @param clock the partition's clock before the first record; the scan does not change it
   */
  record OfPartition(
      SourceSpec source,
      Properties consumer,
      int partition,
      long from,
      long to,
      PartitionClock clock)
      implements ScanSplit {

    /** Leaves out the consumer's settings, which may hold secrets. */
    @Override
    public String toString() {
      return source.location() + " partition " + partition;
    }
  }
}
