/** From the records of topics and files to updates. */
@NullMarked
package dev.ellzero.flink.internal.parse;

import org.jspecify.annotations.NullMarked;
