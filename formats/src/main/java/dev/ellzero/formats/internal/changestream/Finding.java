package dev.ellzero.formats.internal.changestream;

/**
 * Evidence that a change stream does not add up to its table.
 *
 * @param message a sentence that names the fault and the table, and holds nothing of a row
 * @param threshold how often an equal message must be found, over all partitions and files of the
 *     source, to show the fault
 */
public record Finding(String message, int threshold) {}
