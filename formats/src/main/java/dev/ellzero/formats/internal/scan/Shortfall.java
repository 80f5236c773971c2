package dev.ellzero.formats.internal.scan;

/**
 * Says that a scan could not read all of a split.
 *
 * @param before no record from this offset on was missed; {@link Long#MAX_VALUE} if any may be
 * @param reason names the place and the cause
 */
public record Shortfall(ScanSplit split, long before, String reason) {}
