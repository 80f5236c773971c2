/**
 * The client of a Confluent-compatible schema registry, and the wire format that names its schemas.
 */
@NullMarked
package dev.ellzero.formats.internal.registry;

import org.jspecify.annotations.NullMarked;
