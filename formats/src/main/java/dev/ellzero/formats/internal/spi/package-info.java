/**
 * The interfaces that an input format implements; start at {@link
 * dev.ellzero.formats.internal.spi.InputFormat}.
 */
@NullMarked
package dev.ellzero.formats.internal.spi;

import org.jspecify.annotations.NullMarked;
