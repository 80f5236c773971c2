package dev.ellzero.flink.internal.caveat;

import java.io.Serializable;

/**
 * One source as reports name it.
 *
 * @param index what state and notices know it by. It stays when the user reorders the sources.
 */
public record SourceName(int index, String name, int sign) implements Serializable {}
