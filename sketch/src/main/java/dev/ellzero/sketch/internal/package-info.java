/** What the layouts share. Not part of the public API. */
@NullMarked
package dev.ellzero.sketch.internal;

import org.jspecify.annotations.NullMarked;
