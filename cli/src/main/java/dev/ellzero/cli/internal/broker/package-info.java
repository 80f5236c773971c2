/** A real single-node Kafka broker in this process. */
@NullMarked
package dev.ellzero.cli.internal.broker;

import org.jspecify.annotations.NullMarked;
