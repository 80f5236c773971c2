package dev.ellzero.flink;

import java.math.BigDecimal;

/**
 * What one source gave to a report. It is exact whatever the report's status.
 *
 * @param name a path or {@code kafka:TOPIC}; in the DataStream API, such as {@code minus 2} for a
 *     second input that is subtracted
 * @param sign 1 if the source is added, -1 if it is subtracted
 * @param sum of the updates' values, before the source's sign is applied
 */
public record SourceTotal(String name, int sign, long updates, BigDecimal sum) {}
