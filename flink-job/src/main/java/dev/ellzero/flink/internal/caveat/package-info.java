/** What is known to be wrong with the input, on its way from the sources to the reports. */
@NullMarked
package dev.ellzero.flink.internal.caveat;

import org.jspecify.annotations.NullMarked;
