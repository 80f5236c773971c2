package dev.ellzero.formats.internal.registry;

import java.util.UUID;

/** What a record names its schema by. */
sealed interface SchemaId {
  /** An id, which is unique within a context of one registry. */
  record Numeric(int id) implements SchemaId {
    @Override
    public String toString() {
      return "id " + id;
    }
  }

  /** A GUID, which Confluent Platform 8 derives from the schema, and so is unique everywhere. */
  record Guid(UUID guid) implements SchemaId {
    @Override
    public String toString() {
      return "GUID " + guid;
    }
  }
}
