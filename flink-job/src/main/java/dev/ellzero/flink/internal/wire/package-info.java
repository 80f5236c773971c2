/** How values cross the network and lie in state, without Kryo. */
@NullMarked
package dev.ellzero.flink.internal.wire;

import org.jspecify.annotations.NullMarked;
