/** Reads JSON from files and Kafka payloads. */
@NullMarked
package dev.ellzero.formats.internal.json;

import org.jspecify.annotations.NullMarked;
