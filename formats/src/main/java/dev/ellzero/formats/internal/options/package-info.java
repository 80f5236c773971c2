/** How an option is defined once, and read from the command line or a YAML file. */
@NullMarked
package dev.ellzero.formats.internal.options;

import org.jspecify.annotations.NullMarked;
