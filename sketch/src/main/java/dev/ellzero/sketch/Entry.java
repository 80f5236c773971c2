package dev.ellzero.sketch;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * One id and its sum.
 *
 * @param id the id as text
 * @param value the sum, without trailing zeros after the decimal point
 * @param error the bound on the value's error; null where the value is exact
 * @param truncated whether {@code id} is a prefix and a hash of an id too wide for the sketch
 */
public record Entry(String id, BigDecimal value, @Nullable BigDecimal error, boolean truncated) {}
