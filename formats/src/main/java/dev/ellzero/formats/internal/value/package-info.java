/**
 * The values that every format decodes into, and their conversion to ids, amounts and times.
 *
 * <p>A value is null, a String, Boolean, Long, BigDecimal, Double (only if not finite), Instant,
 * LocalDate, LocalDateTime, LocalTime or byte[], or a List or a Map of values.
 */
@NullMarked
package dev.ellzero.formats.internal.value;

import org.jspecify.annotations.NullMarked;
