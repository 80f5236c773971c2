/** Reads Avro from container files and Kafka payloads, with a fast path for UpdateRecord. */
@NullMarked
package dev.ellzero.formats.internal.avro;

import org.jspecify.annotations.NullMarked;
