/** Kafka interceptors that audit a client from inside. docs/clients.md has their settings. */
@NullMarked
package dev.ellzero.client;

import org.jspecify.annotations.NullMarked;
