/**
 * Defines options once and reads them from the command line or a YAML file; holds the options that
 * say how to read a source.
 */
@NullMarked
package dev.ellzero.formats.internal.options;

import org.jspecify.annotations.NullMarked;
