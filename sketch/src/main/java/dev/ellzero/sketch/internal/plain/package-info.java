/** The state, sizing and verification of the plain layout. */
@NullMarked
package dev.ellzero.sketch.internal.plain;

import org.jspecify.annotations.NullMarked;
