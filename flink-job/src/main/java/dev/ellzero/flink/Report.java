package dev.ellzero.flink;

import dev.ellzero.flink.internal.decode.ReportCodec;
import dev.ellzero.sketch.Decoded;
import dev.ellzero.sketch.Entry;
import dev.ellzero.sketch.Status;
import java.time.Instant;
import java.util.List;
import org.apache.flink.api.common.typeinfo.TypeInfo;
import org.jspecify.annotations.Nullable;

/**
 * What was found for one key, in one window or in the running total.
 *
 * @param key null where the updates have no key
 * @param windowStart inclusive; null for a running total
 * @param windowEnd exclusive; null for a running total
 * @param revision from 0; a report replaces those of its key and window with a lower revision
 * @param updates how many updates were folded in
 * @param decoded the status and the entries
 * @param requestId set in the answer to a request
 * @param sources each source's count and sum; empty in a refused request's answer, and where the
 *     report covers state that was saved without them
 * @param caveats why the report may not be true of the data
 */
@TypeInfo(ReportCodec.Factory.class)
public record Report(
    @Nullable String key,
    @Nullable Instant windowStart,
    @Nullable Instant windowEnd,
    long revision,
    long updates,
    Decoded decoded,
    @Nullable String requestId,
    List<SourceTotal> sources,
    List<Caveat> caveats) {

  /** Makes a report that has no sources and no caveats. */
  public Report(
      @Nullable String key,
      @Nullable Instant windowStart,
      @Nullable Instant windowEnd,
      long revision,
      long updates,
      Decoded decoded,
      @Nullable String requestId) {
    this(key, windowStart, windowEnd, revision, updates, decoded, requestId, List.of(), List.of());
  }

  /** Returns whether everything cancelled: EXACT, no id that is not zero, and no caveat. */
  public boolean allClear() {
    return status() == Status.EXACT && decoded.estimatedSupport() == 0 && caveats.isEmpty();
  }

  /** Returns what is promised about the entries. */
  public Status status() {
    return decoded.status();
  }

  /** Returns the entries by falling absolute value. */
  public List<Entry> entries() {
    return decoded.entries();
  }
}
