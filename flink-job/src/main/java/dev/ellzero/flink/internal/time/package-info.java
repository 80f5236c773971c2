/** Windows, panes and the triggers of reports. */
@NullMarked
package dev.ellzero.flink.internal.time;

import org.jspecify.annotations.NullMarked;
