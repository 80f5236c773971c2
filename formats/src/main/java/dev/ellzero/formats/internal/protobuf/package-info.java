/** Protobuf on topics: its schemas, from files or a registry, and its messages as values. */
@NullMarked
package dev.ellzero.formats.internal.protobuf;

import org.jspecify.annotations.NullMarked;
