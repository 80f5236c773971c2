/** How Kafka's clients are set up. */
@NullMarked
package dev.ellzero.flink.internal.kafka;

import org.jspecify.annotations.NullMarked;
