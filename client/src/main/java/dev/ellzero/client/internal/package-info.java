/** Folds a client's messages into sketches, and sends those from a thread of its own. */
@NullMarked
package dev.ellzero.client.internal;

import org.jspecify.annotations.NullMarked;
