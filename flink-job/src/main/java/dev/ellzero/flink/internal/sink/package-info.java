/** Where reports and rejected records go: topics, files and standard output. */
@NullMarked
package dev.ellzero.flink.internal.sink;

import org.jspecify.annotations.NullMarked;
