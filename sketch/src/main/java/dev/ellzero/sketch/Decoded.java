package dev.ellzero.sketch;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a decode found.
 *
 * @param status what is promised about the entries
 * @param entries by falling absolute value, and by id among equals
 * @param estimatedSupport how many ids are not zero; exact when the status is EXACT
 * @param suggestedCapacity a capacity that would give an EXACT result, where this one is too small
 * @param missedBelow when APPROXIMATE, the magnitude below which an entry may be missing
 * @param reason why the status is not EXACT
 */
public record Decoded(
    Status status,
    List<Entry> entries,
    long estimatedSupport,
    @Nullable Long suggestedCapacity,
    @Nullable BigDecimal missedBelow,
    @Nullable String reason) {}
