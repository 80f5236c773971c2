package dev.ellzero.flink;

/**
 * A reason why a report may not be true of the data, although its decode is right.
 *
 * @param source the name of one of the report's sources; empty for {@link Kind#UNSETTLED}
 * @param count how many records, or for {@link Kind#TRIMMED} and {@link Kind#BEHIND} offsets, are
 *     concerned; 0 where that is not known
 * @param message the details in words, which may change between releases
 */
public record Caveat(Kind kind, String source, long count, String message) {
  /** What was wrong with the input. Later releases may add kinds. */
  public enum Kind {
    /** A record that does or may belong to the report was unreadable or late. */
    REJECTED,
    /** Part of the report's span lies before the log's start, or before where the job started. */
    TRIMMED,
    /** An input topic is compacted, so records may have been removed before they were read. */
    COMPACTED,
    /** A source had not been read far enough, or an open transaction hid its end. */
    BEHIND,
    /** The windows follow timestamps that a broker set, which differ between topics. */
    APPEND_TIME,
    /** A change stream repeated a snapshot, or held placeholders instead of values. */
    CHANGE_STREAM,
    /** The ids listed may only be in flight: their partners could not be waited for, or seen. */
    UNSETTLED,
    /** A client's sketches are missing, or cannot tell what it really sent. */
    SENDER_MISSING
  }
}
