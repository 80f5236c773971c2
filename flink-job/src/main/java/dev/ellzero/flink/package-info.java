/** The DataStream API: from streams of records to a stream of reports. */
@NullMarked
package dev.ellzero.flink;

import org.jspecify.annotations.NullMarked;
