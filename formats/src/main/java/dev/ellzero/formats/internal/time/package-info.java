/** Windows, panes and the triggers of reports. */
@NullMarked
package dev.ellzero.formats.internal.time;

import org.jspecify.annotations.NullMarked;
