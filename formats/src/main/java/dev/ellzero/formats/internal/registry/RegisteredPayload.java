package dev.ellzero.formats.internal.registry;

import org.jspecify.annotations.Nullable;

/**
 * A key or value whose schema was found in the registry.
 *
 * @param start where the schema's id ends in the bytes; 0 if the id is in a header
 * @param afterHeaderId what follows the id in that header, which for Protobuf is the message
 *     indexes; null if the id is in the bytes
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared, and copies would be slow.
public record RegisteredPayload(
    RegisteredSchema schema, byte[] bytes, int start, byte @Nullable [] afterHeaderId) {}
