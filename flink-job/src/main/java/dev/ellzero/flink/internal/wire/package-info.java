/** Serializers for the network and for state, without Kryo, and what every stage shares. */
@NullMarked
package dev.ellzero.flink.internal.wire;

import org.jspecify.annotations.NullMarked;
